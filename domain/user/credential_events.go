package user

// EmailVerified says that the user has proven their present email.
type EmailVerified struct {
	// Unproven says that the user stays unproven, since only the link of their sign-up was used.
	Unproven bool `json:"unproven,omitzero"`
	// WithPassword says that an unproven user's password came with the link, which proves them with no takeover.
	WithPassword bool `json:"withPassword,omitzero"`
}

// PasswordChanged sets the user's password or, with no hash, takes it away.
type PasswordChanged struct {
	Hash string `json:"hash,omitzero"`
}

// PasswordRehashed replaces an imported hash by our own of the same password.
type PasswordRehashed struct {
	Hash string `json:"hash"`
}

// SignInsVoided ends all the user's sessions but the spared one.
type SignInsVoided struct {
	Cause  VoidCause `json:"cause"`
	Spared string    `json:"spared,omitzero"`
}

// VoidCause says why sign-ins were voided.
type VoidCause string

// The causes of a voiding.
const (
	CausePassword     VoidCause = "password"     // the password was changed or reset
	CauseEmailProof   VoidCause = "email_proof"  // the owner of the email took an unproven user over
	CauseEmailUndo    VoidCause = "email_undo"   // the former address undid a change of email
	CauseBlock        VoidCause = "block"        // a partner blocked the account
	CauseDeactivation VoidCause = "deactivation" // a partner made the account inactive or expired
	CauseFactor       VoidCause = "factor"       // the user added their first second factor
	CausePartner      VoidCause = "partner"      // a partner signed the user out
)

// IdentityLinked lets an outside identity sign in as the user.
type IdentityLinked struct {
	Identity Identity `json:"identity"`
}

// IdentityUnlinked undoes IdentityLinked.
type IdentityUnlinked struct {
	Key string `json:"key"`
}

func (EmailVerified) EventName() string    { return "user.email_verified" }
func (PasswordChanged) EventName() string  { return "user.password_changed" }
func (PasswordRehashed) EventName() string { return "user.password_rehashed" }
func (SignInsVoided) EventName() string    { return "user.sign_ins_voided" }
func (IdentityLinked) EventName() string   { return "user.identity_linked" }
func (IdentityUnlinked) EventName() string { return "user.identity_unlinked" }
