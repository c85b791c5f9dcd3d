// Package users holds the users who exist, with an index for every way of listing them.
// Terms and search texts have tables of their own, so that a patch rewrites only those that it changes.
package users

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/projections/model"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readmodel/userindex"
	"github.com/rollbook/rollbook/readmodel/views"
)

// Projection builds the read model.
var Projection = model.Projection{
	Name:    "users",
	Version: 2,
	Tables: `
		CREATE TABLE model.users (
			tenant      text COLLATE "C",
			id          text COLLATE "C",
			ordinal     bigint NOT NULL,
			revision    bigint NOT NULL,
			created_at  timestamptz NOT NULL,
			updated_at  timestamptz NOT NULL,
			email_key   text COLLATE "C" NOT NULL,
			name_key    text COLLATE "C" NOT NULL,
			search_text text COLLATE "C" NOT NULL,
			document    text NOT NULL,
			private     text,
			PRIMARY KEY (tenant, id)
		);

		CREATE TABLE model.terms (
			term       uuid,
			created_at timestamptz,
			id         text COLLATE "C",
			PRIMARY KEY (term, created_at, id)
		);` + searchTables,
	Indexes: []string{
		`CREATE INDEX IF NOT EXISTS users_by_creation ON model.users (` + pg.Hash("tenant") + `, created_at, id)`,
		`CREATE INDEX IF NOT EXISTS users_by_update ON model.users (` + pg.Hash("tenant") + `, updated_at, id)`,
		`CREATE INDEX IF NOT EXISTS users_by_email ON model.users (` + pg.Hash("tenant") + `, email_key, id)`,
		`CREATE INDEX IF NOT EXISTS users_by_name ON model.users (` + pg.Hash("tenant") + `, name_key, id)`,
	},
	Personal:     true,
	PersonalKeys: []string{"term", "pair"},
	Handles: []domain.Event{
		user.Created{}, user.Upgraded{}, user.Deleted{}, user.Erased{},
		user.EmailChanged{}, user.EmailVerified{}, user.ProfileChanged{}, user.MembershipsChanged{},
		user.SettingsChanged{}, user.AttributesChanged{}, user.UsernameChanged{}, user.AboutChanged{},
		user.PreferencesUpdated{}, user.OnboardingChanged{}, user.AthleteChanged{},
		user.PasswordChanged{}, user.SignInsVoided{}, user.IdentityLinked{}, user.IdentityUnlinked{},
		user.DocumentAdded{}, user.DocumentRemoved{}, user.GroupJoined{}, user.GroupLeft{},
	},
	Prepare: prepare,
}

// listedUser is a user as the model holds them.
type listedUser struct {
	user.User
	// ordinal is how many users their tenant had created before.
	ordinal int64
	// searchText is empty only if they do not exist.
	searchText string
}

func (u *listedUser) evolve(events []*codec.Envelope) {
	for _, e := range events {
		u.User = u.Evolve(e.Event, e.Stamp())
	}
	if u.searchText = ""; u.Exists() {
		u.searchText = userindex.SearchText(&u.User)
	}
}

// prepare reads the documents that the events change, so that the domain's own Evolve can apply them.
func prepare(tx model.Tx, events []codec.Envelope) model.Writer {
	stored, search := queueUserReads(tx, events), prepareSearch(tx, events)
	return func(tx model.Tx, events []codec.Envelope) error {
		ordinals := search.number(events)
		// They are large and live on the heap, so one pair serves all users.
		var before, after listedUser
		terms := newTermChanges(len(ordinals))
		var rows userRows
		for _, own := range byStream(events) {
			stream := own[0].Stream
			before = stored[stream]
			after = before
			after.evolve(own)
			if ordinal, created := ordinals[stream]; created {
				after.ordinal = ordinal
			}
			if err := rows.change(stream, &before, &after); err != nil {
				return err
			}
			terms.change(stream, &before.User, &after.User)
			search.change(stream, &before, &after)
		}
		rows.queue(tx)
		terms.queue(tx)
		return search.queue(tx)
	}
}

// byStream gathers the events of each stream, in their order.
func byStream(events []codec.Envelope) (groups [][]*codec.Envelope) {
	places := make(map[streams.Name]int, len(events))
	for i := range events {
		e := &events[i]
		place, seen := places[e.Stream]
		if !seen {
			place, places[e.Stream], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[place] = append(groups[place], e)
	}
	return groups
}

func queueUserReads(tx model.Tx, events []codec.Envelope) map[streams.Name]listedUser {
	var wanted userKeys
	seen := map[streams.Name]bool{}
	for _, e := range events {
		// A creation needs nothing that went before.
		if _, created := e.Event.(user.Created); !created && !seen[e.Stream] {
			seen[e.Stream] = true
			wanted.add(e.Stream)
		}
	}
	stored := map[streams.Name]listedUser{}
	if len(wanted.ids) == 0 {
		return stored
	}
	var tenant, id, searchText string
	var ordinal int64
	var row views.StoredUser
	tx.QueueRows(`
		SELECT k.tenant, k.id, u.ordinal, u.search_text, u.document, u.private, u.revision
		FROM unnest($1::text[], $2::text[]) AS k (tenant, id),
		LATERAL (SELECT * FROM model.users WHERE tenant = k.tenant AND id = k.id LIMIT 1) u`,
		[]any{wanted.tenants, wanted.ids}, []any{&tenant, &id, &ordinal, &searchText, &row.Document, &row.Private, &row.Revision},
		func() error {
			state, err := row.State()
			stored[streams.User(tenant, id)] = listedUser{state, ordinal, searchText}
			return err
		})
	return stored
}
