package tenant

import (
	"reflect"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
)

// ErrHostTaken refuses a host that another tenant has.
var ErrHostTaken = domain.Errorf(domain.CodeConflict, "another client has this host")

// Settings holds what an admin has set for a tenant. A zero field has its default.
type Settings struct {
	Name                 string `json:"name,omitzero"`
	TokenLifetimeSeconds int    `json:"tokenLifetimeSeconds,omitzero"`
	// PartnerRequestsPerMinute throttles the calls made with the tenant's keys. Zero does not.
	PartnerRequestsPerMinute int `json:"partnerRequestsPerMinute,omitzero"`

	SelfSignUp        *bool               `json:"selfSignUp,omitzero"`
	AnonymousAccounts bool                `json:"anonymousAccounts,omitzero"`
	AccountTypes      account.Definitions `json:"accountTypes,omitempty"`
	Site              Site                `json:"site,omitzero"`
	Lifetimes         Lifetimes           `json:"lifetimes,omitzero"`
	Limits            Limits              `json:"limits,omitzero"`
	Trust             Trust               `json:"trust,omitzero"`
}

// TokenLifetime is how long a client token lasts.
func (s Settings) TokenLifetime() time.Duration { return seconds(s.TokenLifetimeSeconds, time.Hour) }

// AllowsSignUp reports whether people may register themselves. By default, only the default tenant lets them.
func (s Settings) AllowsSignUp(tenantID string) bool {
	return orDefault(s.SelfSignUp, tenantID == DefaultID)
}

// ParseTokenLifetime accepts from a second to 30 days.
func ParseTokenLifetime(seconds int) (int, error) { return parseSeconds(seconds, 30) }

// SettingsPatch changes Settings. Removing a setting restores its default.
type SettingsPatch struct {
	Name                     domain.Change[string]
	TokenLifetimeSeconds     domain.Change[int]
	PartnerRequestsPerMinute domain.Change[int]
	SelfSignUp               domain.Change[bool]
	AnonymousAccounts        domain.Change[bool]
	AccountTypes             domain.Change[[]account.Definition]
	Site                     SitePatch
	Lifetimes                LifetimesPatch
	Limits                   LimitsPatch
	Trust                    TrustPatch
}

// Configure changes the tenant's settings.
func (t Tenant) Configure(p SettingsPatch) ([]domain.Event, error) {
	from := t.Settings
	to := Settings{
		Name:                     p.Name.Apply(from.Name),
		TokenLifetimeSeconds:     p.TokenLifetimeSeconds.Apply(from.TokenLifetimeSeconds),
		PartnerRequestsPerMinute: p.PartnerRequestsPerMinute.Apply(from.PartnerRequestsPerMinute),
		SelfSignUp:               p.SelfSignUp.ApplyOptional(from.SelfSignUp),
		AnonymousAccounts:        p.AnonymousAccounts.Apply(from.AnonymousAccounts),
		AccountTypes:             p.AccountTypes.Apply(from.AccountTypes),
		Site:                     p.Site.apply(from.Site),
		Lifetimes:                p.Lifetimes.apply(from.Lifetimes),
		Limits:                   p.Limits.apply(from.Limits),
		Trust:                    p.Trust.apply(from.Trust),
	}
	switch {
	case !t.Exists:
		return nil, ErrNotFound
	case reflect.DeepEqual(to, from):
		return nil, nil
	}
	return []domain.Event{SettingsChanged{To: to}}, nil
}

func orDefault[T any](setting *T, fallback T) T {
	if setting == nil {
		return fallback
	}
	return *setting
}
