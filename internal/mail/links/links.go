// Package links builds the links that go out by mail. They come from settings alone, never from a request.
package links

import (
	"cmp"
	"fmt"
	"net/url"
	"strings"

	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/mail"
)

// The paths of the pages that Rollbook itself serves for links.
const (
	SignUpPath    = "/link/sign-up"
	VerifyPath    = "/link/verify-email"
	ResetPath     = "/link/reset-password"
	NotMePath     = "/link/not-me"
	UndoEmailPath = "/link/undo-email-change"
	JoinPath      = "/link/join"
)

// Builder builds links for an installation with a public URL.
type Builder struct {
	PublicURL string
}

// Link returns where an email of a kind leads: the tenant's page if it has one, or else ours.
func (b Builder) Link(site tenant.Site, kind mail.Kind, token string) (string, error) {
	page, err := url.Parse(map[mail.Kind]string{
		mail.SignUp:      cmp.Or(site.SignUpURL, b.PublicURL+SignUpPath),
		mail.VerifyEmail: cmp.Or(site.VerifyURL, b.PublicURL+VerifyPath),
		mail.ResetWeb:    cmp.Or(site.ResetURL, b.PublicURL+ResetPath),
		mail.SetPassword: cmp.Or(site.ResetURL, b.PublicURL+ResetPath),
		mail.ResetApp:    cmp.Or(site.AppResetURL, site.ResetURL, b.PublicURL+ResetPath),

		mail.EmailChanged:     b.PublicURL + UndoEmailPath,
		mail.JoinOrganisation: cmp.Or(site.JoinURL, b.PublicURL+JoinPath),
	}[kind])
	if err != nil {
		return "", fmt.Errorf("build a link: %w", err)
	}
	// A page that routes by its fragment, as in /#/reset or /#!/reset, reads its query from there too.
	if strings.HasPrefix(strings.TrimPrefix(page.Fragment, "!"), "/") {
		separator := "?"
		if strings.Contains(page.EscapedFragment(), "?") {
			separator = "&"
		}
		return page.String() + separator + "token=" + url.QueryEscape(token), nil
	}
	page.RawQuery = strings.TrimPrefix(page.RawQuery+"&token="+url.QueryEscape(token), "&")
	return page.String(), nil
}

// NotMe returns where the recipient of a verification link goes if they did not sign up. That page is always ours.
func (b Builder) NotMe(token string) string {
	return b.PublicURL + NotMePath + "?token=" + url.QueryEscape(token)
}
