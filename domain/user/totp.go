package user

import (
	"time"

	"github.com/rollbook/rollbook/domain"
)

// EnrolmentLifetime is how long an authenticator app has to show its first code.
const EnrolmentLifetime = 15 * time.Minute

// MaxTOTPDigits is the length of the longest code that an authenticator app shows.
const MaxTOTPDigits = 8

// TOTP is what an authenticator app computes its codes from (RFC 6238).
type TOTP struct {
	Secret []byte `json:"secret"`
	// Algorithm is SHA1, SHA256 or SHA512.
	Algorithm     string `json:"algorithm"`
	Digits        int    `json:"digits"`
	PeriodSeconds int    `json:"periodSeconds"`
}

// NewTOTP returns a secret with the parameters that every authenticator app supports.
func NewTOTP(secret []byte) TOTP {
	return TOTP{Secret: secret, Algorithm: "SHA1", Digits: 6, PeriodSeconds: 30}
}

// ParseFactorName accepts what a user calls a factor, which may be nothing.
func ParseFactorName(s string) (string, error) { return domain.ParseText(s, 100) }

// StartTOTPEnrolment keeps a secret until its app has shown a code.
func (u User) StartTOTPEnrolment(started TOTPEnrolmentStarted) ([]domain.Event, error) {
	if err := u.CheckCanEnrol(); err != nil {
		return nil, err
	}
	return []domain.Event{started}, nil
}

// PendingTOTP returns the factor that finishing an enrolment would add.
func (u User) PendingTOTP(id string, now time.Time) (FactorAdded, error) {
	pending := u.Factors.Pending
	if pending.ID != id || now.Sub(pending.AddedAt) > EnrolmentLifetime {
		return FactorAdded{}, ErrNoEnrolment
	}
	return FactorAdded{ID: id, Kind: FactorTOTP, Name: pending.Name, TOTP: pending.TOTP}, nil
}
