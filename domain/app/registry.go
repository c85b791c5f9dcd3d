package app

import (
	"maps"

	"github.com/rollbook/rollbook/domain"
)

const maxApps = 200

// ErrNotFound refuses an id that names none of the tenant's apps.
var ErrNotFound = domain.Errorf(domain.CodeNotFound, "app not found")

var errTooMany = domain.Errorf(domain.CodeConflict, "a client may have at most %d apps; remove one first", maxApps)

// Registry is all of a tenant's apps, by id. They share a stream, so that their number is bounded under races too.
type Registry map[string]App

// Evolve returns the registry after an event.
func (all Registry) Evolve(event domain.Event, at domain.Stamp) Registry {
	next := Registry{}
	maps.Copy(next, all)
	var a App
	switch e := event.(type) {
	case Created:
		a = App{ID: e.ID, Kind: e.Kind, Settings: e.Settings, CreatedAt: at.Time}
		if e.SecretHash != "" {
			a.Secrets = []Secret{{Hash: e.SecretHash}}
		}
	case Changed:
		a = all[e.ID]
		a.Settings = e.To
	case SecretRotated:
		a = all[e.ID]
		a.Secrets = rotated(a.Secrets, e, at.Time)
	case OldSecretsRevoked:
		a = all[e.ID]
		a.Secrets = a.Secrets[len(a.Secrets)-1:]
	case Deleted:
		delete(next, e.ID)
		return next
	default:
		return all
	}
	a.Revision, a.UpdatedAt = at.Version, at.Time
	next[a.ID] = a
	return next
}

// Create registers an app. It keeps the secret only if the kind is confidential.
func (all Registry) Create(id string, kind Kind, p Patch, secretHash string) ([]domain.Event, error) {
	created := Created{ID: id, Kind: kind, Settings: p.apply(Settings{})}
	if err := created.Settings.check(kind); err != nil {
		return nil, err
	}
	if len(all) >= maxApps {
		return nil, errTooMany
	}
	if kind.Confidential() {
		created.SecretHash = secretHash
	}
	return []domain.Event{created}, nil
}

// Patch merges a patch into the app's settings.
func (a App) Patch(p Patch) ([]domain.Event, error) {
	to := p.apply(a.Settings)
	if to.equal(a.Settings) {
		return nil, nil
	}
	if err := to.check(a.Kind); err != nil {
		return nil, err
	}
	return []domain.Event{Changed{ID: a.ID, To: to}}, nil
}

// Delete ends the app for good.
func (a App) Delete() ([]domain.Event, error) { return []domain.Event{Deleted{ID: a.ID}}, nil }
