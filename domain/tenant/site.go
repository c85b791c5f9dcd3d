package tenant

import (
	"errors"
	"net/url"

	"github.com/rollbook/rollbook/domain"
)

// Site says where a tenant's own pages and apps are.
type Site struct {
	// Host makes requests with no credential and no X-Client-Id the tenant's, when they come to it.
	Host string `json:"host,omitzero"`
	// Origins may call the API from a browser, with the user's cookie.
	Origins  []string `json:"origins,omitempty"`
	MailFrom string   `json:"mailFrom,omitzero"`

	// The pages that mailed links lead to. Where one is empty, a link leads to our own.
	SignUpURL   string `json:"signUpUrl,omitzero"`
	VerifyURL   string `json:"verifyUrl,omitzero"`
	ResetURL    string `json:"resetUrl,omitzero"`
	AppResetURL string `json:"appResetUrl,omitzero"`
}

// ParsePageURL accepts a web page, or a link in an app's own scheme.
func ParsePageURL(s string) (string, error) {
	s, err := domain.ParseText(s, 2048)
	if err != nil {
		return "", err
	}
	if u, err := url.Parse(s); err == nil && u.Opaque == "" {
		switch u.Scheme {
		case "", "javascript", "vbscript", "data", "file":
		case "http", "https":
			if u.Host != "" {
				return s, nil
			}
		default:
			return s, nil
		}
	}
	return "", errors.New("must be a full URL, such as https://app.example.com/reset or myapp://reset")
}

// SitePatch changes a Site.
type SitePatch struct {
	Host, MailFrom                              domain.Change[string]
	Origins                                     domain.Change[[]string]
	SignUpURL, VerifyURL, ResetURL, AppResetURL domain.Change[string]
}

func (p SitePatch) apply(to Site) Site {
	return Site{
		Host:        p.Host.Apply(to.Host),
		Origins:     p.Origins.Apply(to.Origins),
		MailFrom:    p.MailFrom.Apply(to.MailFrom),
		SignUpURL:   p.SignUpURL.Apply(to.SignUpURL),
		VerifyURL:   p.VerifyURL.Apply(to.VerifyURL),
		ResetURL:    p.ResetURL.Apply(to.ResetURL),
		AppResetURL: p.AppResetURL.Apply(to.AppResetURL),
	}
}
