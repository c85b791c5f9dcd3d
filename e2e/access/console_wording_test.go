package access

import (
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/httpapi/console"
)

// TestNoFormSpeaksInTheNamesOfTheAPI fills every form with nonsense, and reads what it answers.
func TestNoFormSpeaksInTheNamesOfTheAPI(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := kit.NewTenant(t, rig.Shared(t))
	ids, o := furnish(tn), tn.SignInToConsole(tn.Site.Credentials.AdminKey)
	camelCase, messages := regexp.MustCompile(`\b[A-Za-z][a-z]+[A-Z]\w*`), 0
	read := func(page kit.Page, inputs []string) {
		for _, message := range page.All(`(?s)(?:class="hint wrong"[^>]*>|role="alert">.*?(?:<span>|<p>))([^<]+)`) {
			messages++
			for _, word := range camelCase.FindAllString(message, -1) {
				if slices.ContainsFunc(inputs, func(name string) bool { return strings.EqualFold(name, word) }) {
					t.Errorf("%.100s says %q", page.Request, message)
				}
			}
		}
	}

	for _, route := range (console.API{}).Routes() {
		template := strings.TrimPrefix(route.Path, "/console/tenants/{clientId}")
		if route.Method != http.MethodGet || slices.Contains(consoleOpenToAll, template) {
			continue
		}
		path := ids.Replace(template)
		page := o.Get(path)
		inputs, typed := page.All(`<(?:input|textarea|select) [^>]*name="([\w.]+)"`), page.All(`<(?:input|textarea) id="f-([^"]+)"`)
		for _, nonsense := range []string{"no-such?", "nobody@example.invalid", strings.Repeat("?", 2100)} {
			if len(typed) > 0 {
				pairs := slices.Concat(firstChoices(page), interleave(typed, nonsense))
				read(o.Open(path)(pairs...), inputs)
			}
		}
		for _, name := range inputs {
			if len(typed) == 0 && !strings.HasPrefix(name, "was.") {
				read(o.Get(path+"?"+url.Values{name: {"no-such@"}}.Encode()), inputs)
			}
		}
	}
	if messages < 100 {
		t.Errorf("only %d messages were read", messages)
	}
	o.Open(ids.Replace("/accounts/{accountId}/grant"))("granteeId", "nobody", "role", "member").Says("has this email or id")
	o.Get("/users?attributeKey=plan").Says("Value is required for each attribute.")
}

func firstChoices(page kit.Page) (pairs []string) {
	for _, name := range page.All(`<select id="f-([^"]+)"`) {
		pairs = append(pairs, name, page.All(`<select id="f-` + regexp.QuoteMeta(name) + `"[^>]*><option value="([^"]*)`)[0])
	}
	return pairs
}

func interleave(names []string, value string) (pairs []string) {
	for _, name := range names {
		pairs = append(pairs, name, value)
	}
	return pairs
}
