package user

import (
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain"
)

// MaxFactors is how many factors a user may have.
const MaxFactors = 20

// The refusals that concern factors.
var (
	ErrFactorNotFound = domain.Errorf(domain.CodeNotFound, "factor not found")
	ErrBadCode        = domain.Errorf(domain.CodeUnauthenticated, "the code is wrong, or was already used")
	ErrNoEnrolment    = domain.Errorf(domain.CodeNotFound, "this enrolment has expired or was replaced; start again")
	// ErrPasswordUnconfirmed refuses a factor to an unproven user whose email is verified, and who has a password.
	ErrPasswordUnconfirmed = domain.Errorf(domain.CodeForbidden,
		"before you add a second factor, open the link that was mailed to you, and enter your password there")

	ErrTooManyFactors  = domain.Errorf(domain.CodeConflict, "a user may have at most %d factors", MaxFactors)
	errFactorExists    = domain.Errorf(domain.CodeConflict, "this factor was already added")
	errNoFactors       = domain.Errorf(domain.CodeConflict, "recovery codes need a factor; add one first")
	ErrLastFactor      = domain.Errorf(domain.CodeConflict, "a second factor is required; add another one first")
	errAnonymousFactor = domain.Errorf(domain.CodeForbidden, "sign up before you add a second factor")
	ErrUnverifiedEnrol = domain.Errorf(domain.CodeForbidden, "verify your email before you add a second factor")
	errUnprovenEnrol   = domain.Errorf(domain.CodeForbidden,
		"before you add a second factor, set a password by a reset link, or have your provider verify your email")
)

// FactorKind says what a factor is.
type FactorKind string

// The kinds of factor.
const (
	FactorTOTP    FactorKind = "totp"
	FactorPasskey FactorKind = "passkey"
)

// Factor is a second factor. Its JSON form, which the read models keep, leaves out the credential.
type Factor struct {
	ID      string     `json:"id"`
	Kind    FactorKind `json:"kind"`
	Name    string     `json:"name,omitzero"`
	AddedAt time.Time  `json:"addedAt"`
	TOTP    TOTP       `json:"-"`
	Passkey Passkey    `json:"-"`
}

// Passkey is a WebAuthn credential, without its signature counter, which changes at each sign-in.
type Passkey struct {
	CredentialID []byte `json:"credentialId"`
	// PublicKey is in COSE form.
	PublicKey      []byte   `json:"publicKey"`
	RelyingParty   string   `json:"relyingParty"`
	Transports     []string `json:"transports,omitempty"`
	AAGUID         []byte   `json:"aaguid,omitempty"`
	BackupEligible bool     `json:"backupEligible,omitzero"`
	// UserVerified says that the authenticator checked a PIN or biometrics when the passkey was added.
	UserVerified bool `json:"userVerified,omitzero"`
}

// Factors is what a user has for proving a sign-in a second time.
type Factors struct {
	List []Factor `json:"list,omitempty"`
	// RecoveryHashes holds the hashes of the recovery codes that are not used yet.
	RecoveryHashes []string `json:"-"`
	// Pending is an authenticator app that has not shown a code yet. It is no factor until then.
	Pending Factor `json:"-"`
}

// IsZero keeps a user with no factor free of them in JSON.
func (f Factors) IsZero() bool { return !f.Any() }

// Any reports whether there is a factor.
func (f Factors) Any() bool { return len(f.List) > 0 }

// OfKind returns the factors of one kind.
func (f Factors) OfKind(kind FactorKind) []Factor {
	return slices.DeleteFunc(slices.Clone(f.List), func(each Factor) bool { return each.Kind != kind })
}

// Has reports whether a factor has the id.
func (f Factors) Has(id string) bool {
	return slices.ContainsFunc(f.List, func(each Factor) bool { return each.ID == id })
}

func (f Factors) evolve(event domain.Event, at domain.Stamp) Factors {
	switch e := event.(type) {
	case TOTPEnrolmentStarted:
		f.Pending = Factor{ID: e.ID, Kind: FactorTOTP, Name: e.Name, AddedAt: at.Time, TOTP: e.TOTP}
	case FactorAdded:
		added := Factor(e)
		added.AddedAt = at.Or(e.AddedAt)
		f.List, f.Pending = append(slices.Clip(f.List), added), Factor{}
	case FactorRemoved:
		f.List = slices.DeleteFunc(slices.Clone(f.List), func(each Factor) bool { return each.ID == e.ID })
		if !f.Any() {
			return Factors{}
		}
	case FactorsReset:
		return Factors{}
	case RecoveryCodesIssued:
		f.RecoveryHashes = e.Hashes
	case RecoveryCodeUsed:
		f.RecoveryHashes = slices.DeleteFunc(slices.Clone(f.RecoveryHashes), func(h string) bool { return h == e.Hash })
	case SignInsVoided:
		f.Pending = Factor{}
	}
	return f
}

// events returns what gives a user with no factors these ones.
func (f Factors) events() (events []domain.Event) {
	for _, factor := range f.List {
		events = append(events, FactorAdded(factor))
	}
	if f.Any() && len(f.RecoveryHashes) > 0 {
		events = append(events, RecoveryCodesIssued{Hashes: f.RecoveryHashes})
	}
	return events
}

func (f Factors) reset() []domain.Event {
	if !f.Any() {
		return nil
	}
	return []domain.Event{FactorsReset{}}
}

// CheckCanEnrol refuses a user who may not add a factor. An unproven one may be a squatter, whose factor
// a reset could not tell from that of the email's owner.
func (u User) CheckCanEnrol() error {
	switch {
	case !u.Exists():
		return ErrNotFound
	case u.Anonymous():
		return errAnonymousFactor
	case u.Unproven && !u.EmailVerified:
		return ErrUnverifiedEnrol
	case u.Unproven && u.PasswordHash != "":
		return ErrPasswordUnconfirmed
	case u.Unproven:
		return errUnprovenEnrol
	case len(u.Factors.List) >= MaxFactors:
		return ErrTooManyFactors
	}
	return nil
}

// AddFactor adds a factor that has been shown to work. The first one ends every other session, as those did not
// pass it. The recovery codes replace the earlier ones, except that a passkey leaves those that the user still has.
func (u User) AddFactor(added FactorAdded, recoveryHashes []string, sessionID string) ([]domain.Event, error) {
	if err := u.CheckCanEnrol(); err != nil {
		return nil, err
	}
	if u.Factors.Has(added.ID) {
		return nil, errFactorExists
	}
	events := []domain.Event{added}
	if added.Kind == FactorTOTP || len(u.Factors.RecoveryHashes) == 0 {
		events = append(events, RecoveryCodesIssued{Hashes: recoveryHashes})
	}
	if !u.Factors.Any() {
		events = append(events, SignInsVoided{Cause: CauseFactor, Spared: sessionID})
	}
	return events, nil
}

// RemoveFactor removes a factor, and with the last one the recovery codes. If required, the last one stays.
func (u User) RemoveFactor(id string, required bool) ([]domain.Event, error) {
	switch {
	case !u.Factors.Has(id):
		return nil, ErrFactorNotFound
	case required && len(u.Factors.List) == 1:
		return nil, ErrLastFactor
	}
	return []domain.Event{FactorRemoved{ID: id}}, nil
}

// ResetFactors removes all factors of a user who has lost them. It signs them out, as a lost device may be signed in.
func (u User) ResetFactors() ([]domain.Event, error) {
	switch {
	case !u.Exists():
		return nil, ErrNotFound
	case !u.Factors.Any():
		return nil, nil
	}
	return []domain.Event{FactorsReset{}, SignInsVoided{Cause: CausePartner}}, nil
}

// ReplaceRecoveryCodes voids the user's recovery codes, and gives them new ones.
func (u User) ReplaceRecoveryCodes(hashes []string) ([]domain.Event, error) {
	if !u.Factors.Any() {
		return nil, errNoFactors
	}
	return []domain.Event{RecoveryCodesIssued{Hashes: hashes}}, nil
}

// UseRecoveryCode uses up the recovery code with a hash.
func (u User) UseRecoveryCode(hash string) ([]domain.Event, error) {
	if !slices.Contains(u.Factors.RecoveryHashes, hash) {
		return nil, ErrBadCode
	}
	return []domain.Event{RecoveryCodeUsed{Hash: hash}}, nil
}
