package app

import (
	"crypto/subtle"
	"fmt"
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain"
)

// SecretPrefix lets people and secret scanners recognise an app's secret.
const SecretPrefix = "rbs_"

// How long earlier secrets work after a rotation.
const (
	DefaultOverlapSeconds = 24 * 60 * 60
	MaxOverlapSeconds     = 30 * DefaultOverlapSeconds
)

const maxSecrets = 5

var (
	errNoSecret       = domain.Errorf(domain.CodeConflict, "an app of the kind spa or native has no secret")
	errTooManySecrets = domain.Errorf(domain.CodeConflict,
		"an app may have at most %d secrets that work; revoke the old ones first", maxSecrets)
)

// Secret is what is kept of one of an app's secrets. An app lists them oldest first, and the last never expires.
type Secret struct {
	Hash      string
	ExpiresAt time.Time
}

func (s Secret) worksAt(now time.Time) bool { return s.ExpiresAt.IsZero() || now.Before(s.ExpiresAt) }

// AcceptsSecret reports whether a secret is one of the app's that work. An app that is not confidential accepts none.
func (a App) AcceptsSecret(secret string, now time.Time) bool {
	hash := []byte(domain.HashSecret(secret))
	return slices.ContainsFunc(a.Secrets, func(s Secret) bool {
		return s.worksAt(now) && subtle.ConstantTimeCompare([]byte(s.Hash), hash) == 1
	})
}

// OldSecretsExpireAt is when the last rotation's overlap ends or ended. It is zero if there is none, or it was cut short.
func (a App) OldSecretsExpireAt() time.Time {
	if len(a.Secrets) < 2 {
		return time.Time{}
	}
	return a.Secrets[len(a.Secrets)-2].ExpiresAt
}

// ParseOverlap accepts the seconds for which earlier secrets go on working.
func ParseOverlap(seconds int) (int, error) {
	if seconds < 0 || seconds > MaxOverlapSeconds {
		return 0, fmt.Errorf("must be from 0 to %d, which is 30 days", MaxOverlapSeconds)
	}
	return seconds, nil
}

// RotateSecret gives the app a new secret.
func (a App) RotateSecret(secretHash string, overlapSeconds int, now time.Time) ([]domain.Event, error) {
	rotation := SecretRotated{ID: a.ID, SecretHash: secretHash, OverlapSeconds: overlapSeconds}
	switch {
	case !a.Kind.Confidential():
		return nil, errNoSecret
	case len(rotated(a.Secrets, rotation, now)) > maxSecrets:
		return nil, errTooManySecrets
	}
	return []domain.Event{rotation}, nil
}

// RevokeOldSecrets cuts an overlap short.
func (a App) RevokeOldSecrets() ([]domain.Event, error) {
	switch {
	case !a.Kind.Confidential():
		return nil, errNoSecret
	case len(a.Secrets) == 1:
		return nil, nil
	}
	return []domain.Event{OldSecretsRevoked{ID: a.ID}}, nil
}

// OverlapEnd is when the last of the earlier secrets expires, for a rotation at a time.
func (e SecretRotated) OverlapEnd(at time.Time) time.Time {
	return at.Add(time.Duration(e.OverlapSeconds) * time.Second)
}

// rotated returns the secrets that work after a rotation. It may shorten the life of one, and never lengthens it.
// So rotating again, as after losing a new secret, does not lock out a server that still has the one before.
func rotated(secrets []Secret, e SecretRotated, now time.Time) (working []Secret) {
	end := e.OverlapEnd(now)
	for _, s := range secrets {
		if s.worksAt(end) {
			s.ExpiresAt = end
		}
		if s.worksAt(now) {
			working = append(working, s)
		}
	}
	return append(working, Secret{Hash: e.SecretHash})
}
