package usermodel

import (
	"fmt"
	"slices"

	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/readmodel/views"
)

// Row is a user's row in the read model. The zero Row is a user who does not exist.
type Row struct {
	// Document is a views.User without the last sign-in.
	Document []byte
	// Private is a user.Private, or nil if that is zero.
	Private  []byte
	Revision int64
}

// NewRow returns the row of a user who exists.
func NewRow(id string, u user.User) (Row, error) {
	document, err := compactjson.Marshal(views.NewUser(id, u))
	if err != nil {
		return Row{}, err
	}
	private, err := compactjson.Marshal(u.Private)
	if string(private) == "{}" {
		private = nil
	}
	return Row{Document: document, Private: private, Revision: u.Revision}, err
}

// WithLastSignIn completes a stored document, which lacks the last sign-in because that changes so often.
func WithLastSignIn(document, at []byte) []byte {
	if len(document) == 0 || at == nil {
		return document
	}
	return slices.Concat(document[:len(document)-len("}")], []byte(`,"`+PathLastSignIn+`":"`), at, []byte(`"}`))
}

// State returns the user, without their password hash.
func (r Row) State() (user.User, error) {
	var document views.User
	return r.decode(&document, &document)
}

// StateWithoutAttributes is State without the cost of building the attributes, which may be 256 KiB.
func (r Row) StateWithoutAttributes() (user.User, error) {
	var document struct {
		views.User
		Attributes skippedJSON `json:"attributes"`
	}
	return r.decode(&document, &document.User)
}

type skippedJSON struct{}

func (*skippedJSON) UnmarshalJSON([]byte) error { return nil }

// decode reads the document into target, which is or embeds d.
func (r Row) decode(target any, d *views.User) (user.User, error) {
	if r.Document == nil {
		return user.User{}, nil
	}
	err := compactjson.Unmarshal(r.Document, target)
	u := user.User{
		Status: user.StatusActive, ExternalID: d.ExternalID, Email: d.Email, EmailVerified: d.EmailVerified,
		Profile: d.Profile, Memberships: d.Memberships, Settings: d.Settings, Attributes: d.Attributes,
		SCIMUserName: d.SCIMUserName, CreatedAt: d.CreatedAt.Time, UpdatedAt: d.UpdatedAt.Time, Revision: r.Revision,
	}
	if d.Status != account.StatusActive {
		u.Account.Standing.Status = d.Status
	}
	if err == nil && r.Private != nil {
		err = compactjson.Unmarshal(r.Private, &u.Private)
	}
	if err != nil {
		return user.User{}, fmt.Errorf("read a stored user: %w", err)
	}
	return u, nil
}
