package portable

import (
	"encoding/json"
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain"
)

// The limits on one batch of an import. A password in the clear takes as long as a hundred other rows.
const (
	MaxRows      = 1000
	MaxPasswords = 32
	MaxRowBytes  = 2 << 20
)

// ErrRowTooLarge refuses a row of more than MaxRowBytes.
var ErrRowTooLarge = domain.Errorf(domain.CodeTooLarge, "one user may take at most %d bytes of JSON", MaxRowBytes)

// Batch is the body of an import. Its rows stay JSON, so that one which is not a User fails alone.
type Batch struct {
	Users []json.RawMessage `json:"users"`
}

// Report answers a Batch.
type Report struct {
	// Rows is in the batch's order.
	Rows []Result `json:"rows"`
	// Notes tell of what was left out of rows that went in.
	Notes []string `json:"notes,omitempty"`
}

// Result is what became of a row or, in a dry run, what would.
type Result struct {
	Outcome Outcome `json:"outcome"`
	ID      string  `json:"uid,omitzero"`
	// Reason explains Deleted and Refused.
	Reason string `json:"reason,omitzero"`
}

// Outcome is the kind of a Result.
type Outcome string

// The outcomes of a row. Only Imported changes anything.
const (
	Imported Outcome = "imported"
	Present  Outcome = "present" // the user was here already
	Deleted  Outcome = "deleted" // the user was here, and has been deleted
	Refused  Outcome = "refused"
)

// NeedsHashing reports whether the user's password comes in the clear.
func (u User) NeedsHashing() bool { return u.Password != "" && u.PasswordHash == "" }

// Continues reports whether this is a further line of a user's records.
func (u User) Continues() bool { return u.RecordsFrom > 0 }

// Key is a value that one user of a tenant may have.
type Key struct {
	Field, Value string
}

// Keys returns the user's unique values, folded as the server compares them. The first names the user:
// it is their id, or what that is derived from. Rows that share a key are imported in their order.
func (u User) Keys() (keys []Key) {
	add := func(field, value string) {
		if value = strings.TrimSpace(value); value != "" {
			keys = append(keys, Key{field, value})
		}
	}
	add("uid", u.ID)
	for _, key := range u.Email.Keys() {
		add("email", key)
	}
	add("username", u.Username.Key())
	add("scimUserName", u.SCIMUserName.Key())
	for _, identity := range u.Identities {
		add("identity", strings.TrimSpace(identity.Issuer)+" "+identity.Subject)
	}
	if len(keys) == 0 {
		add("phoneNumber", u.PhoneNumber)
	}
	add("externalId", string(u.ExternalID))
	return keys
}

// Fingerprint tells a row that is imported again from another row that names the same user.
// Beside an id, the email is enough. Without one, all must agree but what changes with each sign-in.
func (u User) Fingerprint() string {
	if u.ID != "" {
		return domain.HashSecret(u.Email.Key())
	}
	u.Password, u.PasswordHash, u.LastSignInAt = "", "", time.Time{}
	u.Factors = Factors{}
	text, _ := json.Marshal(u) // A row that is not JSON never reaches the server.
	return domain.HashSecret(string(text))
}
