package history

import (
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/readmodel/views"
)

// state is what a stream's events add up to: a user with their own account, or a shared account.
type state struct {
	user   user.User
	shared account.Account
}

func (s state) after(e codec.Envelope) state {
	if e.Stream.Kind == streams.KindUser {
		s.user = s.user.Evolve(e.Event, e.Stamp())
	} else {
		s.shared = s.shared.Evolve(e.Event, e.Stamp())
	}
	return s
}

func (s state) account(id string) account.Account {
	if s.shared.Exists() {
		return s.shared
	}
	return s.user.OwnAccount(id)
}

// describer returns the document whose paths name the changes in a history. It is nil while the subject does not exist.
type describer func(id string, s state) (freeform.Object, error)

// describeUser gives the partner's document of the user, and beside it what the other surfaces show.
func describeUser(id string, s state) (freeform.Object, error) {
	u := s.user
	if !u.Exists() {
		return nil, nil
	}
	documents := map[string]user.Upload{}
	for _, d := range u.Documents {
		documents[d.ID] = d.Upload
	}
	own := u.OwnAccount(id)
	own.Details.Basics = account.Basics{}
	ofAccount, err := accountDocument(id, own)
	if err != nil {
		return nil, err
	}
	type preferences struct {
		views.Preferences
		Channels      user.Channels   `json:"communication"`
		Privacy       user.Privacy    `json:"privacy,omitzero"`
		Notifications freeform.Object `json:"notificationSettings"`
		Other         freeform.Object `json:"other"`
	}
	p := u.Preferences
	document, err := withoutBookkeeping(views.AsObject(struct {
		views.User
		user.About
		Athlete     user.Athlete           `json:"athlete"`
		Groups      []string               `json:"groups,omitempty"`
		Username    user.Username          `json:"username,omitzero"`
		Preferences preferences            `json:"preferences"`
		Onboarded   bool                   `json:"onboardingCompleted,omitzero"`
		Documents   map[string]user.Upload `json:"documents"`
		Identities  []string               `json:"identities,omitempty"`
		Factors     []user.Factor          `json:"factors,omitempty"`
		Account     freeform.Object        `json:"account"`
	}{
		views.NewUser(id, u), u.About, u.Athlete, u.Groups, u.Username,
		preferences{views.NewPreferences(p), p.Channels, p.Privacy, p.Notifications, p.Other}, u.Onboarded, documents,
		views.Each(u.Identities, func(i user.Identity) string { return i.Issuer + " " + i.Subject }),
		u.Factors.List, ofAccount,
	}))
	return document.With(nil, []string{"status"}), err // The account's part has it.
}

func describeAccount(id string, s state) (freeform.Object, error) {
	return accountDocument(id, s.account(id))
}

// accountDocument keys each list by id, so that a change names the one entry that it touched.
func accountDocument(id string, a account.Account) (freeform.Object, error) {
	if !a.Exists() {
		return nil, nil
	}
	access, keys := map[string]domain.Role{}, map[string]string{}
	for _, g := range a.Access() {
		access[g.Grantee.ID] = g.Role
	}
	for _, key := range a.Keys {
		keys[key.ID] = key.Label
	}
	return withoutBookkeeping(views.AsObject(struct {
		views.Account
		Flags           []string                        `json:"flags,omitempty"`
		Access          map[string]domain.Role          `json:"access"`
		Keys            map[string]string               `json:"keys"`
		Names           map[string]views.Name           `json:"names"`
		Identifications map[string]views.Identification `json:"identifications"`
		Locations       map[string]views.Location       `json:"locations"`
	}{
		views.NewAccount(id, a, "", time.Time{}), a.Standing.Flags, access, keys,
		byID(a.Names, views.NewName), byID(a.Identifications, views.NewIdentification), byID(a.Locations, views.NewLocation),
	}))
}

func byID[T, D any](entries []account.Entry[T], document func(account.Entry[T]) D) map[string]D {
	documents := map[string]D{}
	for _, e := range entries {
		documents[e.ID] = document(e)
	}
	return documents
}

// withoutBookkeeping leaves out what the event itself already tells.
func withoutBookkeeping(document freeform.Object, err error) (freeform.Object, error) {
	return document.With(nil, []string{"uid", "createdAt", "updatedAt"}), err
}
