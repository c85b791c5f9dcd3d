package device

import "github.com/rollbook/rollbook/domain"

// AuthorityCreated gives a tenant the certificate authority that signs for its devices.
// A later one replaces it, and revokes the certificates that it signed.
type AuthorityCreated struct {
	// Certificate is PEM.
	Certificate string `json:"certificate"`
	// SealedKey is the private key, sealed under the master key, so that no reader of events sees it.
	SealedKey []byte `json:"sealedKey"`
}

func (AuthorityCreated) EventName() string { return "device_ca.created" }

// Authority is a tenant's certificate authority. The zero Authority does not exist.
type Authority AuthorityCreated

// Exists reports whether the authority was created.
func (a Authority) Exists() bool { return a.Certificate != "" }

// Evolve returns the authority after an event.
func (a Authority) Evolve(event domain.Event, _ domain.Stamp) Authority {
	if created, ok := event.(AuthorityCreated); ok {
		return Authority(created)
	}
	return a
}

// Ensure creates the authority unless there is one, so the first of several candidates stands.
func (a Authority) Ensure(candidate AuthorityCreated) ([]domain.Event, error) {
	if a.Exists() {
		return nil, nil
	}
	return []domain.Event{candidate}, nil
}
