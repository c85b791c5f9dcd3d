package commands

import (
	"testing"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/users"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
)

func TestAnAppendWhoseReplyIsLostIsWrittenOnce(t *testing.T) {
	f := newFixture(t)
	f.log.repliesToLose = 2
	ref := f.create("grace@example.com")
	f.log.repliesToLose = 1
	added, err := f.Users.AddRecord(t.Context(), request(), ref, "plays", freeform.Object{})
	expect(t, err, nil)
	f.expectHistory(ref.ID, "user.created", "user.record_added")
	equal(t, f.records(ref.ID)[1].Position.String(), added.Position)
}

func TestAnUnconfirmedKeyedWriteIsFoundByItsRepeat(t *testing.T) {
	f := newFixture(t)
	ref, req := f.create("grace@example.com"), keyedRequest()
	f.log.repliesToLose = 100
	_, err := f.Users.ReplaceAttributes(t.Context(), req, ref, freeform.Object{"plan": "first"})
	expect(t, err, aggregate.ErrNotConfirmed)
	f.log.repliesToLose = 0
	f.secondInstance().setPlan(ref, "later")

	for _, instance := range []fixture{f, f.secondInstance()} {
		receipt, err := instance.Users.ReplaceAttributes(t.Context(), req, ref, freeform.Object{"plan": "first"})
		expect(t, err, nil)
		equal(t, f.records(ref.ID)[1].Position.String(), receipt.Position)
		equal(t, 2, receipt.User.Revision)
	}
	f.expectHistory(ref.ID, "user.created", "user.attributes_changed", "user.attributes_changed")
}

func TestARepeatedCreateGivesTheSameUser(t *testing.T) {
	f, req, grace := newFixture(t), keyedRequest(), users.NewUser{Email: "grace@example.com"}
	first, err := f.Users.Create(t.Context(), req, grace)
	expect(t, err, nil)
	again, err := f.secondInstance().Users.Create(t.Context(), req, grace)
	expect(t, err, nil)
	equal(t, first, again)
	f.expectHistory(first.ID, "user.created")
}

func TestANoOpAppendsNothingAndStillWaits(t *testing.T) {
	f := newFixture(t)
	ref := f.create("grace@example.com")
	first := f.setPlan(ref, "free")
	f.create("later@example.com")
	equal(t, first, f.setPlan(ref, "free"))
	equal(t, first.Position, f.projections.awaited.String())
	f.expectHistory(ref.ID, "user.created", "user.attributes_changed")
}

func TestFencesTakeVersionsAndStayOutOfTheChain(t *testing.T) {
	f, req := newFixture(t), keyedRequest()
	ref := command.UserRef{ID: req.Operation.ID.String()}
	f.fence(ref.ID)
	_, err := f.Users.Delete(t.Context(), request(), ref, true)
	expect(t, err, user.ErrNotFound)
	_, err = f.secondInstance().Users.Create(t.Context(), req, users.NewUser{Email: "grace@example.com"})
	expect(t, err, nil)
	f.fence(ref.ID)
	equal(t, 4, f.setPlan(command.UserRef{ID: ref.ID, IfRevision: []int64{2}}, "free").User.Revision)

	f.expectHistory(ref.ID, eventstore.FenceType, "user.created", eventstore.FenceType, "user.attributes_changed")
	records := f.records(ref.ID)
	events, err := codec.Decode(t.Context(), f.config.Keys, records)
	expect(t, err, nil)
	equal(t, [][]byte{nil, codec.Hash(records[1])}, [][]byte{events[0].Previous, events[1].Previous})
}

// The golden log holds Ada's claim, so this fails if a claim's derivation or the folding of case changes.
func TestStoredEmailClaimsStillHold(t *testing.T) {
	f, sameEmail := newFixture(t), user.Email("ADA.λς@example.com")
	_, err := f.Users.Create(t.Context(), request(), users.NewUser{Email: sameEmail})
	expect(t, err, user.ErrEmailTaken)
	_, err = f.Users.Delete(t.Context(), request(), command.UserRef{ID: "ada"}, false)
	expect(t, err, nil)
	f.create(sameEmail)
}
