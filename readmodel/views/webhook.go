package views

import (
	"github.com/google/uuid"

	"github.com/rollbook/rollbook/domain/webhook"
	"github.com/rollbook/rollbook/internal/store/deliveries"
)

// Webhook is the document of an endpoint.
type Webhook struct {
	ID         string         `json:"id"`
	URL        string         `json:"url"`
	EventTypes webhook.Filter `json:"eventTypes"`
	Disabled   bool           `json:"disabled"`
	CreatedAt  Time           `json:"createdAt"`
	UpdatedAt  Time           `json:"updatedAt"`
}

// NewWebhook returns the document of an endpoint.
func NewWebhook(e webhook.Endpoint) Webhook {
	return Webhook{
		ID: e.ID, URL: e.Settings.URL, EventTypes: e.Settings.EventTypes, Disabled: e.Settings.Disabled,
		CreatedAt: Time{e.CreatedAt}, UpdatedAt: Time{e.UpdatedAt},
	}
}

// Delivery is the document of one event's way to one endpoint.
type Delivery struct {
	EventID       uuid.UUID        `json:"eventId"`
	EventType     string           `json:"eventType"`
	Stream        string           `json:"stream"`
	Version       int64            `json:"version"`
	State         deliveries.State `json:"state"`
	Attempts      int              `json:"attempts"`
	LastStatus    *int             `json:"lastStatus"`
	LastError     *string          `json:"lastError"`
	LastAttemptAt *Time            `json:"lastAttemptAt"`
	NextAttemptAt *Time            `json:"nextAttemptAt"`
	CreatedAt     Time             `json:"createdAt"`
}

// NewDelivery returns the document of a delivery.
func NewDelivery(d deliveries.Delivery) Delivery {
	return Delivery{
		EventID: d.EventID, EventType: d.EventType, Stream: d.Stream, Version: d.Version, State: d.State, Attempts: d.Attempts,
		LastStatus: OrNull(d.LastStatus), LastError: OrNull(d.LastError),
		LastAttemptAt: OrNull(Time{d.LastAttemptAt}), NextAttemptAt: OrNull(Time{d.DueAt}), CreatedAt: Time{d.CreatedAt},
	}
}
