package views

import (
	"encoding/json"
	"strings"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/internal/event/codec"
)

// Event is the document of an event, as history, the feed, exports and webhooks show it.
type Event struct {
	ID       uuid.UUID    `json:"id"`
	Position string       `json:"position"`
	Stream   string       `json:"stream"`
	Version  int64        `json:"version"`
	Type     string       `json:"type"`
	Time     Time         `json:"time"`
	Actor    domain.Actor `json:"actor"`
	// ActorName is set for an operator, and only in replies to those who read history.
	ActorName string `json:"actorName,omitzero"`
	RequestID string `json:"requestId"`
	// Data is null once the event's user has been erased.
	Data   freeform.Object `json:"data"`
	Erased bool            `json:"erased"`
}

// secrets lists, by event, the dotted paths in its payload that nobody is ever shown.
// A path through a list applies to each item.
var secrets = map[string][]string{
	"tenant.key_issued":       {"secretHash"},
	"tenant.settings_changed": {"to.trust.serviceAccount.sealed", "to.trust.issuers.sealedSecret"},
	"user.created":            {"passwordHash", "imported.fingerprint"},
	"user.upgraded":           {"passwordHash"},
	"user.password_changed":   {"hash"},
	"user.password_rehashed":  {"hash"},
	"user.identity_linked":    {"identity.key"},
	"user.identity_unlinked":  {"key"},
	"user.deleted":            {"identities"},
	"session.started":         {"secretHash"},
	"device.claimed":          {"keys"},
	"device.registered":       {"keys", "device.pushToken"},
	"device_ca.created":       {"sealedKey"},
	"webhook.created":         {"sealedSecret"},
	"webhook.secret_rotated":  {"sealedSecret"},
	"app.created":             {"secretHash"},
	"app.secret_rotated":      {"secretHash"},
	"account.key_issued":      {"key.secretHash"},

	"user.totp_enrolment_started": {"totp"},
	"user.factor_added":           {"totp", "passkey"},
	"user.recovery_codes_issued":  {"hashes"},
	"user.recovery_code_used":     {"hash"},
}

// NewEvent returns the document of an event, without the hashes and secrets in its payload.
func NewEvent(e codec.Envelope) (Event, error) {
	shown := Event{
		ID: e.ID, Position: e.Position.String(), Stream: e.Stream.String(), Version: e.Version, Type: e.Event.EventName(),
		Time: Time{e.Time}, Actor: e.Actor, RequestID: e.RequestID,
	}
	if _, shown.Erased = e.Event.(domain.Redacted); shown.Erased {
		return shown, nil
	}
	data, err := AsObject(e.Event)
	for _, path := range secrets[shown.Type] {
		remove(data, path)
	}
	shown.Data = data
	return shown, err
}

// AsObject returns a value's JSON form as an object of its own.
func AsObject[T any](value T) (object freeform.Object, _ error) {
	text, err := json.Marshal(value)
	if err == nil {
		err = json.Unmarshal(text, &object)
	}
	return object, err
}

func remove(from map[string]any, path string) {
	if first, rest, deeper := strings.Cut(path, "."); deeper {
		items, isList := from[first].([]any)
		if !isList {
			items = []any{from[first]}
		}
		for _, item := range items {
			inner, _ := item.(map[string]any)
			remove(inner, rest)
		}
	} else {
		delete(from, path)
	}
}
