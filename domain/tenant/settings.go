package tenant

import (
	"cmp"
	"errors"
	"time"

	"github.com/rollbook/rollbook/domain"
)

// Settings holds what an admin has set for a tenant. A zero field has its default.
type Settings struct {
	Name                 string `json:"name,omitzero"`
	TokenLifetimeSeconds int    `json:"tokenLifetimeSeconds,omitzero"`
	// PartnerRequestsPerMinute throttles the calls made with the tenant's keys. Zero does not.
	PartnerRequestsPerMinute int `json:"partnerRequestsPerMinute,omitzero"`
}

// TokenLifetime is how long a client token lasts.
func (s Settings) TokenLifetime() time.Duration {
	return cmp.Or(time.Duration(s.TokenLifetimeSeconds)*time.Second, time.Hour)
}

// ParseTokenLifetime accepts from a second to 30 days.
func ParseTokenLifetime(seconds int) (int, error) {
	if seconds < 1 || seconds > 30*24*60*60 {
		return 0, errors.New("must be from 1 to 2592000 (30 days)")
	}
	return seconds, nil
}

// ParseRate accepts a number of requests, or zero for no limit.
func ParseRate(requests int) (int, error) {
	if requests < 0 {
		return 0, errors.New("must not be negative")
	}
	return requests, nil
}

// SettingsPatch changes Settings. Removing a setting restores its default.
type SettingsPatch struct {
	Name                     domain.Change[string]
	TokenLifetimeSeconds     domain.Change[int]
	PartnerRequestsPerMinute domain.Change[int]
}

// Configure changes the tenant's settings.
func (t Tenant) Configure(p SettingsPatch) ([]domain.Event, error) {
	to := Settings{
		Name:                     p.Name.Apply(t.Settings.Name),
		TokenLifetimeSeconds:     p.TokenLifetimeSeconds.Apply(t.Settings.TokenLifetimeSeconds),
		PartnerRequestsPerMinute: p.PartnerRequestsPerMinute.Apply(t.Settings.PartnerRequestsPerMinute),
	}
	switch {
	case !t.Exists:
		return nil, ErrNotFound
	case to == t.Settings:
		return nil, nil
	}
	return []domain.Event{SettingsChanged{To: to}}, nil
}
