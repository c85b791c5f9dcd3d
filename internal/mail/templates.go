package mail

import (
	_ "embed"
	"errors"
	htmltemplate "html/template"
	"net/url"
	"slices"
	"strings"
	texttemplate "text/template"

	"github.com/rollbook/rollbook/domain/tenant"
)

var (
	//go:embed email.txt
	textSource string
	//go:embed email.html
	htmlSource string

	textLayout = texttemplate.Must(texttemplate.New("text").Parse(textSource))
	htmlLayout = htmltemplate.Must(htmltemplate.New("html").Parse(htmlSource))
)

// content fills the layouts. Its texts are already translated.
type content struct {
	Language, Direction               string
	Service, Logo                     string
	Colors                            tenant.Palette
	Subject, Lead, Expires, Otherwise string
	Link, Action, CopyLink            string
	Code                              string
	NotMeLink, NotMeLead, NotMeAction string
}

// Href lets an app's own scheme through, which html/template would refuse. The link has passed safeLink.
func (c content) Href() htmltemplate.URL { return htmltemplate.URL(c.Link) }

func (c content) render() (string, string, error) {
	var text, html strings.Builder
	err := errors.Join(textLayout.Execute(&text, c), htmlLayout.Execute(&html, c))
	return text.String(), html.String(), err
}

func safeLink(link string) bool {
	u, err := url.Parse(link)
	return err == nil && u.IsAbs() && !slices.Contains([]string{"javascript", "vbscript", "data", "file"}, u.Scheme)
}
