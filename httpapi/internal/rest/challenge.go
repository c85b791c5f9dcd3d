package rest

import "github.com/rollbook/rollbook/domain"

// CodeMFARequired names the refusal of a sign-in whose second factor is due, in every envelope.
const CodeMFARequired = "mfa_required"

// Challenge is the part of an error that says how to go on when a second factor is due. Otherwise it is zero.
type Challenge struct {
	MFAToken string   `json:"mfa_token,omitzero" doc:"Finishes the sign-in at /api/v1/auth/mfa, or enrols a first factor."`
	Methods  []string `json:"methods,omitzero" doc:"Of totp, passkey and recovery_code. Empty if the user must enrol."`
}

// NewChallenge returns the Challenge of an error.
func NewChallenge(e *domain.Error) Challenge {
	if e.Challenge == nil {
		return Challenge{}
	}
	return Challenge{MFAToken: e.Challenge.Token, Methods: e.Challenge.Methods}
}

// CodedChallenge is a Challenge for an envelope that has no code of its own.
type CodedChallenge struct {
	Code string `json:"code,omitzero" enum:"mfa_required"`
	Challenge
}

// NewCodedChallenge returns the CodedChallenge of an error.
func NewCodedChallenge(e *domain.Error) CodedChallenge {
	if e.Challenge == nil {
		return CodedChallenge{}
	}
	return CodedChallenge{Code: CodeMFARequired, Challenge: NewChallenge(e)}
}
