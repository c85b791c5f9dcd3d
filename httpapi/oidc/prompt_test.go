package oidc

import (
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/httpapi/internal/page"
)

// A page that names a missing text or value is cut short.
func TestEachPageRendersInEachLanguage(t *testing.T) {
	for _, sample := range Samples() {
		for _, tag := range locale.Languages(nil) {
			body := string(page.Audience{Languages: []string{tag}}.Reply(sample.Page).Body)
			if !strings.HasSuffix(body, "</html>\n") {
				t.Errorf("%s in %s:\n%s", sample.Name, tag, body)
			}
		}
	}
}
