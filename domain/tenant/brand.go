package tenant

import (
	"cmp"
	"errors"
	"net/netip"
	"net/url"
	"reflect"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/locale"
)

// Brand says how a tenant's mail and pages look and read.
type Brand struct {
	LogoURL string `json:"logoUrl,omitzero"`
	Color   string `json:"color,omitzero"`
	// Language is for readers who want none that is on offer.
	Language string       `json:"language,omitzero"`
	Texts    locale.Texts `json:"texts,omitempty"`
}

// Locale returns what picks the language and the texts of a tenant's mail and pages.
func (s Settings) Locale(tenantID string) locale.Config {
	return locale.Config{Service: cmp.Or(s.Name, tenantID), Default: s.Brand.Language, Own: s.Brand.Texts}
}

// ParseLogoURL accepts an https URL, or an http one on loopback.
func ParseLogoURL(s string) (string, error) {
	s, err := domain.ParseText(s, maxURLLength)
	if err != nil {
		return "", err
	}
	if u, err := url.Parse(s); err == nil && u.Hostname() != "" && u.User == nil {
		address, _ := netip.ParseAddr(u.Hostname()) // A name gives the zero address.
		if u.Scheme == "https" || u.Scheme == "http" && (u.Hostname() == "localhost" || address.IsLoopback()) {
			return s, nil
		}
	}
	return "", errors.New("must be an https URL, such as https://example.com/logo.png")
}

// TextsSetting is a tenant's own texts, which are changed one by one.
type TextsSetting struct {
	Info
	field[locale.Texts]
}

// In returns the texts that a tenant has.
func (t TextsSetting) In(s Settings) locale.Texts { return t.get(s, nil) }

// Merge changes the texts that a patch names. Configure checks the result.
func (t TextsSetting) Merge(patch locale.Patch) SettingChange {
	return func(s *Settings) { t.Set(patch.Apply(t.In(*s)))(s) }
}

// checkChange refuses what only the whole brand shows to be wrong.
func (b Brand) checkChange(from Brand) error {
	if reflect.DeepEqual(b, from) {
		return nil
	}
	if err := b.Texts.Check(); err != nil {
		return domain.Invalid(Texts.Name, err.Error())
	}
	if b.Language != "" && !b.Texts.Offer(b.Language) {
		return domain.Invalid(DefaultLanguage.Name, "must be a built-in language, or one that the client has texts for")
	}
	return nil
}
