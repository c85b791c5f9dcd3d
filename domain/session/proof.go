package session

import (
	"slices"
	"time"
)

// RecentProof is how long after a proof a user may change what guards their account.
const RecentProof = 10 * time.Minute

// Method is a value of the amr claim. Those that RFC 8176 has are spelled as there.
type Method string

// The methods.
const (
	MethodPassword     Method = "pwd"
	MethodEmail        Method = "email" // a mailed link or code
	MethodFederated    Method = "fed"   // an outside issuer's ID token
	MethodCustomToken  Method = "custom_token"
	MethodTOTP         Method = "otp"
	MethodPasskey      Method = "hwk"
	MethodRecoveryCode Method = "recovery_code"
	// MethodMultiFactor accompanies whatever counted as a second factor.
	MethodMultiFactor Method = "mfa"
)

// Proof is how a user has shown who they are, and when they last did.
// It is zero for an anonymous session, and for one that was stored without it.
type Proof struct {
	Methods []Method  `json:"amr,omitempty"`
	At      time.Time `json:"at,omitzero"`
}

// NewProof returns the proof of one method that is no second factor.
func NewProof(method Method, at time.Time) Proof { return Proof{Methods: []Method{method}, At: at} }

// WithFactor returns the proof after a second factor was passed.
func (p Proof) WithFactor(method Method, at time.Time) Proof {
	methods := slices.DeleteFunc(slices.Clone(p.Methods), func(m Method) bool {
		return m == method || m == MethodMultiFactor
	})
	return Proof{Methods: append(methods, method, MethodMultiFactor), At: at}
}

// MultiFactor reports whether a second factor was passed.
func (p Proof) MultiFactor() bool { return slices.Contains(p.Methods, MethodMultiFactor) }

// Recent reports whether the proof is at most RecentProof old.
func (p Proof) Recent(now time.Time) bool { return now.Sub(p.At) <= RecentProof }

// improves reports whether the proof has a factor that another lacks, or is later.
func (p Proof) improves(other Proof) bool {
	return p.MultiFactor() && !other.MultiFactor() || p.At.After(other.At)
}
