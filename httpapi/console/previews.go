package console

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/tenant"
	userpage "github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/mail"
)

const previewsSection = "Mail and pages"

type previewsPage struct {
	Items     []string
	Languages []string
	// Item is mail/KIND or page/NAME.
	Item, Language string
	// Mail is nil for a page.
	Mail     *mail.Message
	FrameURL string

	settings tenant.Settings
	sample   userpage.Page
}

// readPreview finds what the query asks to see.
func (a API) readPreview(r *rest.Request) (v previewsPage, _ error) {
	t, err := a.Queries.Tenants.Get(r.Context(), r.Caller, r.Tenant)
	if err != nil {
		return v, err
	}
	v.settings, v.Languages = t.Settings, locale.Languages(t.Settings.Brand.Texts)
	for _, kind := range mail.Kinds() {
		v.Items = append(v.Items, "mail/"+string(kind))
	}
	query := r.URL.Query()
	v.Item = cmp.Or(query.Get("item"), "mail/"+string(mail.SignUp))
	v.Language = t.Settings.Locale(r.Tenant).Printer(query.Get("language")).Language()
	for _, sample := range a.Pages {
		if v.Items = append(v.Items, "page/"+sample.Name); v.Item == "page/"+sample.Name {
			v.sample = sample.Page
		}
	}
	if !slices.Contains(v.Items, v.Item) {
		return v, domain.Errorf(domain.CodeNotFound, "there is no such mail or page")
	}
	if kind, isMail := strings.CutPrefix(v.Item, "mail/"); isMail {
		message, err := mail.Preview(r.Tenant, t.Settings, mail.Kind(kind), v.Language)
		v.Mail = &message
		return v, err
	}
	return v, nil
}

func (a API) showPreviews(r *rest.Request) (rest.Reply, error) {
	v, err := a.readPreview(r)
	if err != nil {
		return rest.Reply{}, err
	}
	v.FrameURL = href(r, "previews", "frame") + "?" + url.Values{"item": {v.Item}, "language": {v.Language}}.Encode()
	return render(r, "previews", top(previewsSection), v).With("Content-Security-Policy", policy+"; frame-src 'self'"), nil
}

// showPreviewFrame serves a mail or a page as its reader gets it.
func (a API) showPreviewFrame(r *rest.Request) (rest.Reply, error) {
	v, err := a.readPreview(r)
	if err != nil {
		return rest.Reply{}, err
	}
	if v.Mail == nil {
		audience := userpage.Audience{Tenant: r.Tenant, Settings: v.settings, Languages: []string{v.Language}, Preview: true}
		v.sample.Status = http.StatusOK
		return audience.Reply(v.sample), nil
	}
	return mailFrame(v.Mail.HTML), nil
}

// styleAttribute matches only markup, since a quotation mark in a mail's texts is escaped.
var styleAttribute = regexp.MustCompile(` style="([^"]*)"`)

// mailFrame moves a mail's inline styles into a style sheet, which a policy can allow by its hash.
func mailFrame(markup string) rest.Reply {
	var rules []string
	markup = styleAttribute.ReplaceAllStringFunc(markup, func(attribute string) string {
		class := fmt.Sprint("s", len(rules))
		rules = append(rules, "."+class+"{"+styleAttribute.FindStringSubmatch(attribute)[1]+"}")
		return ` class="` + class + `"`
	})
	sheet := strings.Join(rules, "")
	markup = strings.Replace(markup, "</head>", "<style>"+sheet+"</style></head>", 1)
	directives := "default-src 'none'; style-src " + userpage.HashSource(sheet) + "; " +
		"img-src https: http:; form-action 'none'; frame-ancestors 'self'; base-uri 'none'"
	return rest.Reply{Status: http.StatusOK, Body: []byte(markup)}.
		With("Content-Type", "text/html; charset=utf-8").With("Content-Security-Policy", directives)
}
