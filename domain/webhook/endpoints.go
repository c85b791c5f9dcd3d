// Package webhook holds the state, events and rules of the endpoints that a tenant's events are sent to.
package webhook

import (
	"maps"
	"time"

	"github.com/rollbook/rollbook/domain"
)

const maxEndpoints = 50

// The refusals of a delivery.
var (
	ErrNotFound = domain.Errorf(domain.CodeNotFound, "webhook not found")
	ErrDisabled = domain.Errorf(domain.CodeConflict, "the webhook is disabled")
)

var (
	errTooMany = domain.Errorf(domain.CodeConflict, "a client may have at most %d webhooks", maxEndpoints)
	errNoURL   = domain.Invalid("url", "is required")
)

// Endpoint is one receiver of events.
type Endpoint struct {
	ID           string
	Settings     Settings
	SealedSecret []byte
	OldSecrets   []OldSecret
	CreatedAt    time.Time
	UpdatedAt    time.Time
}

// Endpoints is all of a tenant's, by id. They share a stream, so that their number is bounded under races too.
type Endpoints map[string]Endpoint

// Evolve returns the endpoints after an event.
func (all Endpoints) Evolve(event domain.Event, at domain.Stamp) Endpoints {
	next := Endpoints{}
	maps.Copy(next, all)
	switch e := event.(type) {
	case Created:
		next[e.ID] = Endpoint{
			ID:           e.ID,
			Settings:     e.Settings,
			SealedSecret: e.SealedSecret,
			CreatedAt:    at.Time,
			UpdatedAt:    at.Time,
		}
	case Changed:
		changed := all[e.ID]
		changed.Settings, changed.UpdatedAt = e.To, at.Time
		next[e.ID] = changed
	case SecretRotated:
		next[e.ID] = all[e.ID].rotated(e, at.Time)
	case OldSecretsRevoked:
		changed := all[e.ID]
		changed.OldSecrets, changed.UpdatedAt = nil, at.Time
		next[e.ID] = changed
	case Deleted:
		delete(next, e.ID)
	}
	return next
}

// Create adds an endpoint.
func (all Endpoints) Create(id string, p Patch, sealedSecret []byte) ([]domain.Event, error) {
	settings := p.apply(Settings{})
	switch {
	case settings.URL == "":
		return nil, errNoURL
	case len(all) >= maxEndpoints:
		return nil, errTooMany
	}
	return []domain.Event{Created{ID: id, Settings: settings, SealedSecret: sealedSecret}}, nil
}

// Patch merges a patch into an endpoint's settings.
func (all Endpoints) Patch(id string, p Patch) ([]domain.Event, error) {
	endpoint, exists := all[id]
	to := p.apply(endpoint.Settings)
	switch {
	case !exists:
		return nil, ErrNotFound
	case to.URL == "":
		return nil, errNoURL
	case to.equal(endpoint.Settings):
		return nil, nil
	}
	return []domain.Event{Changed{ID: id, To: to}}, nil
}

// DisableGone disables an endpoint whose URL has answered 410, unless it has been given another since.
func (all Endpoints) DisableGone(id, url string) ([]domain.Event, error) {
	if all[id].Settings.URL != url {
		return nil, nil
	}
	return all.Patch(id, Patch{Disabled: domain.Set(true)})
}

// Delete ends an endpoint for good.
func (all Endpoints) Delete(id string) ([]domain.Event, error) {
	if _, exists := all[id]; !exists {
		return nil, ErrNotFound
	}
	return []domain.Event{Deleted{ID: id}}, nil
}

// Receiver returns an endpoint that may be sent to.
func (all Endpoints) Receiver(id string) (Endpoint, error) {
	endpoint, exists := all[id]
	switch {
	case !exists:
		return Endpoint{}, ErrNotFound
	case endpoint.Settings.Disabled:
		return Endpoint{}, ErrDisabled
	}
	return endpoint, nil
}
