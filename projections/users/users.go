// Package users holds the users who exist, with an index for every way of listing them.
package users

import (
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// Projection builds the read model.
var Projection = model.Projection{
	Name:         "users",
	Version:      8,
	Tables:       usermodel.Tables,
	Indexes:      usermodel.Indexes,
	Personal:     true,
	PersonalKeys: []string{"path", "key", "name"},
	Handles: []domain.Event{
		user.Created{}, user.Upgraded{}, user.Deleted{}, user.Erased{},
		user.EmailChanged{}, user.EmailVerified{}, user.ProfileChanged{}, user.MembershipsChanged{},
		user.SettingsChanged{}, user.AttributesChanged{}, user.UsernameChanged{}, user.AboutChanged{},
		user.PreferencesUpdated{}, user.OnboardingChanged{}, user.AthleteChanged{},
		user.ExternalIDChanged{}, user.SCIMUserNameChanged{}, user.Restored{},
		user.PasswordChanged{}, user.SignInsVoided{}, user.IdentityLinked{}, user.IdentityUnlinked{},
		user.TOTPEnrolmentStarted{}, user.FactorAdded{}, user.FactorRemoved{},
		user.FactorsReset{}, user.RecoveryCodesIssued{}, user.RecoveryCodeUsed{},
		user.DocumentAdded{}, user.DocumentRemoved{}, user.GroupJoined{}, user.GroupLeft{},
		account.StandingChanged{}, account.AccessGranted{}, account.AccessRevoked{}, account.AccessCleared{},
		account.Closed{}, account.Synced{}, session.Started{}, group.Deleted{},
		tenant.Deleted{},
	},
	Prepare: prepare,
}

// numberedUser is a user with the number that keys their values and search text.
type numberedUser struct {
	user.User
	number int64
}

// prepare reads the documents that the events change, so that the domain's own Evolve can apply them.
func prepare(tx model.Tx, events []codec.Envelope) model.Writer {
	stored := queueUserReads(tx, ownEvents(events))
	counter := queueCounterRead(tx)
	write := func(tx model.Tx, events []codec.Envelope) error {
		numbers := counter.assign(tx, events)
		var rows userRows
		var values valueChanges
		var texts textChanges
		for _, own := range byStream(ownEvents(events)) {
			stream := own[0].Stream
			before := stored[stream]
			after := before
			for _, e := range own {
				after.User = after.Evolve(e.Event, e.Stamp())
			}
			if number, created := numbers[stream]; created {
				after.number = number
			}
			if err := rows.change(stream, &before, &after); err != nil {
				return err
			}
			values.change(stream, &before, &after)
			texts.change(stream, &before, &after)
			if err := queueDeleted(tx, stream, own, &after.User); err != nil {
				return err
			}
			after.Former = nil
			stored[stream] = after
		}
		rows.queue(tx)
		values.queue(tx)
		texts.queue(tx)
		queueSignIns(tx, events)
		queueMemberships(tx, events)
		return nil
	}
	return func(tx model.Tx, events []codec.Envelope) error {
		for _, run := range splitAtRestorations(events) {
			if err := write(tx, run); err != nil {
				return err
			}
		}
		return nil
	}
}

// ownEvents returns the events on users' own streams.
func ownEvents(events []codec.Envelope) []codec.Envelope {
	return slices.DeleteFunc(slices.Clone(events), func(e codec.Envelope) bool { return e.Stream.Kind != streams.KindUser })
}

// byStream groups the events of each stream, in their order.
func byStream(events []codec.Envelope) (groups [][]*codec.Envelope) {
	indexes := make(map[streams.Name]int, len(events))
	for i := range events {
		e := &events[i]
		index, seen := indexes[e.Stream]
		if !seen {
			index = len(groups)
			indexes[e.Stream] = index
			groups = append(groups, nil)
		}
		groups[index] = append(groups[index], e)
	}
	return groups
}

func queueUserReads(tx model.Tx, events []codec.Envelope) map[streams.Name]numberedUser {
	var wanted userKeys
	seen := map[streams.Name]bool{}
	for _, e := range events {
		// A creation needs nothing that went before.
		if _, created := e.Event.(user.Created); !created && !seen[e.Stream] {
			seen[e.Stream] = true
			wanted.add(e.Stream)
		}
	}
	stored := map[streams.Name]numberedUser{}
	if len(wanted.ids) == 0 {
		return stored
	}
	var tenant, id string
	var number int64
	var row usermodel.Row
	tx.QueueRows(`
		SELECT k.tenant, k.id, u.number, u.document, u.private, u.revision
		FROM unnest($1::text[], $2::text[]) AS k (tenant, id),
		LATERAL (SELECT * FROM model.users WHERE tenant = k.tenant AND id = k.id LIMIT 1) u`,
		[]any{wanted.tenants, wanted.ids}, []any{&tenant, &id, &number, &row.Document, &row.Private, &row.Revision},
		func() error {
			state, err := row.State()
			stored[streams.User(tenant, id)] = numberedUser{state, number}
			return err
		})
	return stored
}
