package tenant

import (
	"reflect"

	"github.com/rollbook/rollbook/domain"
)

// ErrHostTaken refuses a host that another tenant has.
var ErrHostTaken = domain.Errorf(domain.CodeConflict, "another client has this host")

// SettingChange changes one setting. A setting's Set, Reset and Change make one.
type SettingChange func(*Settings)

// SettingsPatch changes some settings, and keeps the others.
type SettingsPatch []SettingChange

// Configure changes the tenant's settings.
func (t Tenant) Configure(patch SettingsPatch) ([]domain.Event, error) {
	if err := t.checkChangeable(); err != nil {
		return nil, err
	}
	to := t.Settings
	for _, change := range patch {
		change(&to)
	}
	to.Trust.Issuers = withSecretsOf(t.Settings.Trust.Issuers, to.Trust.Issuers)
	if reflect.DeepEqual(to, t.Settings) {
		return nil, nil
	}
	if err := to.Brand.checkChange(t.Settings.Brand); err != nil {
		return nil, err
	}
	if err := checkButtons(to.Trust.Issuers); err != nil {
		return nil, err
	}
	return []domain.Event{SettingsChanged{To: to}}, nil
}

// field ties a setting to its place in Settings.
type field[T any] struct {
	get   func(s Settings, fallback T) T
	apply func(*Settings, domain.Change[T])
}

// plain is a field whose zero value means that it is not set.
func plain[T any](at func(*Settings) *T) field[T] {
	return field[T]{
		get:   func(s Settings, _ T) T { return *at(&s) },
		apply: func(s *Settings, c domain.Change[T]) { *at(s) = c.Apply(*at(s)) },
	}
}

// optional is a field that is nil when it is not set, for a setting in which zero differs from the default.
func optional[T any](at func(*Settings) **T) field[T] {
	return field[T]{
		get: func(s Settings, fallback T) T {
			if value := *at(&s); value != nil {
				return *value
			}
			return fallback
		},
		apply: func(s *Settings, c domain.Change[T]) { *at(s) = c.ApplyOptional(*at(s)) },
	}
}

// Change sets, resets or keeps the setting.
func (f field[T]) Change(c domain.Change[T]) SettingChange {
	return func(s *Settings) { f.apply(s, c) }
}

// Set gives the setting a value that has been parsed.
func (f field[T]) Set(value T) SettingChange { return f.Change(domain.Set(value)) }

// Reset restores the setting's default.
func (f field[T]) Reset() SettingChange { return f.Change(domain.Remove[T]()) }
