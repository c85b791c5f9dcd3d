// Package takeout packs all that is held about one user into a ZIP file. It is built from the queries that
// the API answers with, so it shows no hash, token or secret that they would not.
package takeout

import (
	"archive/zip"
	"context"
	"io"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/readapi/accounts"
	"github.com/rollbook/rollbook/readapi/groups"
	"github.com/rollbook/rollbook/readapi/history"
	"github.com/rollbook/rollbook/readapi/sessions"
	"github.com/rollbook/rollbook/readapi/users"
)

// How a takeout is served.
const (
	FileName  = "user-data.zip"
	MediaType = "application/zip"
)

// MemoryBytes is about the most that a takeout holds, which is a whole document at a time.
const MemoryBytes = 12 << 20

// Sources are the queries that a takeout is built from.
type Sources struct {
	Users    *users.Service
	Accounts *accounts.Service
	Sessions *sessions.Service
	Groups   *groups.Service
	History  *history.Service
}

// Service writes takeouts.
type Service struct {
	queries Sources
	running running
}

// New returns a Service.
func New(queries Sources) *Service {
	return &Service{queries: queries}
}

// Write serves the user themself, and whoever may change users.
func (s *Service) Write(ctx context.Context, caller domain.Caller, tenant, id string, to io.Writer) error {
	notPartner := caller.Authorize(domain.WriteUsers, tenant)
	if notPartner != nil && !caller.Is(tenant, id) {
		return notPartner
	}
	person, err := s.queries.Users.GetPerson(ctx, caller, tenant, id)
	if err != nil {
		return err
	}
	leave, err := s.running.enter(streams.User(tenant, id))
	if err != nil {
		return err
	}
	defer leave()

	t := takeout{
		Service: s, tenant: tenant, person: person, withFlags: notPartner == nil,
		zip: zip.NewWriter(to), time: time.Now(),
	}
	for _, add := range []func(context.Context) error{
		t.addProfile, t.addAccount, t.addMemberships, t.addGroups, t.addSessions, t.addDevices,
		t.addRecords, t.addHistory, t.addDocuments,
	} {
		if err := add(ctx); err != nil {
			return err
		}
	}
	return t.zip.Close()
}

// takeout is one download. Its caller has been allowed all of it, so it queries as the system.
type takeout struct {
	*Service
	tenant string
	person users.Person
	// withFlags includes the account's flags, which are the partner's own notes and which no user is shown.
	withFlags bool
	zip       *zip.Writer
	time      time.Time
}
