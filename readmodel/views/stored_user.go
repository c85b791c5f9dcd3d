package views

import (
	"bytes"
	"fmt"
	"reflect"
	"slices"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/compactjson"
)

// StoredUser is a user's row in the read model. The zero StoredUser is a user who does not exist.
type StoredUser struct {
	// Document is a User.
	Document []byte
	// Private is a user.Private, or nil if that is zero.
	Private  []byte
	Revision int64
}

// StoreUser returns the row of a user who exists.
func StoreUser(id string, u user.User) (s StoredUser, err error) {
	s.Revision = u.Revision
	if s.Document, err = compactjson.Marshal(NewUser(id, u)); err != nil || reflect.ValueOf(&u.Private).Elem().IsZero() {
		return s, err
	}
	if s.Private, err = compactjson.Marshal(u.Private); string(s.Private) == "{}" {
		s.Private = nil
	}
	return s, err
}

// State returns the user, without their password hash.
func (s StoredUser) State() (user.User, error) {
	if s.Document == nil {
		return user.User{}, nil
	}
	var d User
	err := compactjson.Unmarshal(s.Document, &d)
	u := user.User{
		Status: user.StatusActive, Email: d.Email, EmailVerified: d.EmailVerified,
		Profile: d.Profile, Memberships: d.Memberships, Settings: d.Settings, Attributes: d.Attributes,
		CreatedAt: d.CreatedAt.Time, UpdatedAt: d.UpdatedAt.Time, Revision: s.Revision,
	}
	if err == nil && s.Private != nil {
		err = compactjson.Unmarshal(s.Private, &u.Private)
	}
	if err != nil {
		return user.User{}, fmt.Errorf("read a stored user: %w", err)
	}
	return u, nil
}

// StateWithoutAttributes is State at a cost that does not grow with the attributes, which may be 256 KiB.
func (s StoredUser) StateWithoutAttributes() (user.User, error) {
	// No key before the attributes is free, only the two times follow them, and a quote within a text is escaped.
	from, to := bytes.Index(s.Document, []byte(`,"attributes":`)), bytes.LastIndex(s.Document, []byte(`,"createdAt":`))
	if 0 < from && from < to {
		s.Document = slices.Concat(s.Document[:from], s.Document[to:])
	}
	return s.State()
}
