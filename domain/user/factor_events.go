package user

import "time"

// TOTPEnrolmentStarted gives an authenticator app a secret. It replaces an earlier enrolment that was not finished.
type TOTPEnrolmentStarted struct {
	ID   string `json:"id"`
	Name string `json:"name,omitzero"`
	TOTP TOTP   `json:"totp"`
}

// FactorAdded gives the user a factor, with the credential of its kind.
type FactorAdded struct {
	ID   string     `json:"id"`
	Kind FactorKind `json:"kind"`
	Name string     `json:"name,omitzero"`
	// AddedAt is set for a factor that is imported or restored.
	AddedAt time.Time `json:"addedAt,omitzero"`
	TOTP    TOTP      `json:"totp,omitzero"`
	Passkey Passkey   `json:"passkey,omitzero"`
}

// FactorRemoved takes a factor away, and with the last one the recovery codes.
type FactorRemoved struct {
	ID string `json:"id"`
}

// FactorsReset takes all factors and recovery codes away.
type FactorsReset struct{}

// RecoveryCodesIssued replaces the user's recovery codes.
type RecoveryCodesIssued struct {
	Hashes []string `json:"hashes"`
}

// RecoveryCodeUsed uses up a recovery code.
type RecoveryCodeUsed struct {
	Hash string `json:"hash"`
}

func (TOTPEnrolmentStarted) EventName() string { return "user.totp_enrolment_started" }
func (FactorAdded) EventName() string          { return "user.factor_added" }
func (FactorRemoved) EventName() string        { return "user.factor_removed" }
func (FactorsReset) EventName() string         { return "user.factors_reset" }
func (RecoveryCodesIssued) EventName() string  { return "user.recovery_codes_issued" }
func (RecoveryCodeUsed) EventName() string     { return "user.recovery_code_used" }
