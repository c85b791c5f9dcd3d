// Package device holds the events and rules of a phone's registration, and of the authority that certifies it.
// Each registration has a stream of its own, sealed with its user's key. The log's order says which
// is the last for a device or a push token, so no two streams need to agree on anything.
package device

import (
	"errors"

	"github.com/rollbook/rollbook/domain"
)

var errRegistered = domain.Errorf(domain.CodeConflict, "a registration with this id already exists")

// Device is a phone as its app describes it.
type Device struct {
	ID          string `json:"id"`
	Type        Type   `json:"type"`
	PushToken   string `json:"pushToken,omitzero"`
	PushEnabled bool   `json:"pushEnabled,omitzero"`
}

// Type is one of the values that ParseType accepts.
type Type string

// ParseType reads a platform in any case.
func ParseType(s string) (Type, error) { return domain.OneOf[Type](s, "ios", "android") }

// ParsePushToken accepts a token from the push provider, or nothing.
func ParsePushToken(s string) (string, error) { return domain.ParseText(s, 4096) }

// ParseMessage accepts the text of a notification. It leaves room within the provider's 4,096 bytes.
func ParseMessage(s string) (string, error) {
	const maxBytes = 3000
	s, err := domain.ParseText(s, len(s))
	if err == nil && (s == "" || len(s) > maxBytes) {
		return "", errors.New("must be 1 to 3000 bytes of text")
	}
	return s, err
}

// Attached is a device that belongs to one of a user's sign-ins.
type Attached struct {
	Device
	RegistrationID string
	SessionID      string
}

// Registration is the state that a registration's events add up to. The zero Registration does not exist.
type Registration struct {
	Exists   bool
	HasToken bool
	// Revoked is said of its certificate.
	Revoked bool
}

// Evolve returns the registration after an event.
func (r Registration) Evolve(event domain.Event, _ domain.Stamp) Registration {
	switch e := event.(type) {
	case Registered:
		r = Registration{Exists: true, HasToken: e.Device.PushToken != ""}
	case CertificateRevoked:
		r.Revoked = true
	case TokenDropped:
		r.HasToken = false
	}
	return r
}

// Register takes the device and its push token from whoever had them.
func (r Registration) Register(registered Registered) ([]domain.Event, error) {
	if r.Exists {
		return nil, errRegistered
	}
	return []domain.Event{Claimed{Keys: registered.Keys}, registered}, nil
}

// DropToken forgets a push token that its provider no longer knows.
func (r Registration) DropToken() ([]domain.Event, error) {
	if !r.HasToken {
		return nil, nil
	}
	return []domain.Event{TokenDropped{}}, nil
}
