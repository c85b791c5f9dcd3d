package webhook

import (
	"time"

	"github.com/rollbook/rollbook/domain"
)

const maxOldSecrets = 4

var errTooManySecrets = domain.Errorf(domain.CodeConflict,
	"at most %d old secrets of a webhook may still sign; revoke them first", maxOldSecrets)

// OldSecret goes on signing for a while, beside the one that replaced it.
type OldSecret struct {
	Sealed    []byte
	ExpiresAt time.Time
}

// SigningSecrets returns the sealed secrets that sign at a time, the current one first.
func (e Endpoint) SigningSecrets(now time.Time) [][]byte {
	secrets := [][]byte{e.SealedSecret}
	for _, old := range e.OldSecrets {
		if old.ExpiresAt.After(now) {
			secrets = append(secrets, old.Sealed)
		}
	}
	return secrets
}

// rotated may shorten the life of an old secret, and never lengthens it.
func (e Endpoint) rotated(rotation SecretRotated, now time.Time) Endpoint {
	end := now.Add(time.Duration(rotation.OverlapSeconds) * time.Second)
	var signing []OldSecret
	for _, old := range append([]OldSecret{{e.SealedSecret, end}}, e.OldSecrets...) {
		if old.ExpiresAt.After(end) {
			old.ExpiresAt = end
		}
		if old.ExpiresAt.After(now) {
			signing = append(signing, old)
		}
	}
	e.SealedSecret, e.OldSecrets, e.UpdatedAt = rotation.SealedSecret, signing, now
	return e
}

// RotateSecret gives an endpoint a new secret.
func (all Endpoints) RotateSecret(rotation SecretRotated, now time.Time) ([]domain.Event, error) {
	endpoint, exists := all[rotation.ID]
	switch {
	case !exists:
		return nil, ErrNotFound
	case len(endpoint.rotated(rotation, now).OldSecrets) > maxOldSecrets:
		return nil, errTooManySecrets
	}
	return []domain.Event{rotation}, nil
}

// RevokeOldSecrets cuts the overlap of a rotation short.
func (all Endpoints) RevokeOldSecrets(id string) ([]domain.Event, error) {
	endpoint, exists := all[id]
	switch {
	case !exists:
		return nil, ErrNotFound
	case len(endpoint.OldSecrets) == 0:
		return nil, nil
	}
	return []domain.Event{OldSecretsRevoked{ID: id}}, nil
}
