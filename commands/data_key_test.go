package commands

import (
	"fmt"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/imports"
	"github.com/rollbook/rollbook/commands/users"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/crypto/keyring"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/portable"
)

// inBothKeyModes runs a test with keys that travel with their append, and with keys that are committed first.
func inBothKeyModes(t *testing.T, test func(*testing.T, fixture)) {
	for _, keysFirst := range []bool{false, true} {
		t.Run(fmt.Sprint("keysFirst=", keysFirst), func(t *testing.T) {
			f := newFixture(t)
			f.log.keysFirst = keysFirst
			test(t, f)
		})
	}
}

// expectReadable fails unless the key in the database opens all of a user's events.
func (f fixture) expectReadable(id string) {
	f.t.Helper()
	_, err := codec.Decode(f.t.Context(), f.config.Keys.Uncached(), f.records(id))
	expect(f.t, err, nil)
}

func (f fixture) importOne(id string) portable.Outcome {
	f.t.Helper()
	report, err := f.Imports.Run(f.t.Context(), request(), []imports.Row{{User: portable.User{ID: id}}}, false)
	expect(f.t, err, nil)
	return report.Rows[0].Outcome
}

func TestARefusedCreateLeavesNoKey(t *testing.T) {
	inBothKeyModes(t, func(t *testing.T, f fixture) {
		f.create("grace@example.com")
		tooMany := freeform.Object{}
		for range 501 {
			tooMany[uuid.NewString()] = true
		}
		for code, refused := range map[domain.Code]users.NewUser{
			domain.CodeConflict: {Email: "GRACE@example.com"},
			domain.CodeInvalid:  {Email: "other@example.com", Attributes: tooMany},
		} {
			_, err := f.Users.Create(t.Context(), request(), refused)
			equal(t, code, domain.CodeOf(err))
		}
		var unused int
		expect(t, f.pool.QueryRow(t.Context(),
			`SELECT count(*) FROM data_keys WHERE owner NOT IN (SELECT stream FROM events)`).Scan(&unused), nil)
		equal(t, 0, unused)
	})
}

func TestTheLoserOfARaceToOpenAStreamUsesTheWinnersKey(t *testing.T) {
	inBothKeyModes(t, func(t *testing.T, f fixture) {
		rival := f
		rival.config.Keys = keyring.New(f.pool, f.config.Master)
		t.Cleanup(rival.config.Keys.Close)
		rival = rival.secondInstance()

		f.log.beforeAppend = func() { equal(t, portable.Imported, rival.importOne("contested")) }
		equal(t, portable.Present, f.importOne("contested"))
		f.setPlan(command.UserRef{ID: "contested"}, "free")
		f.expectHistory("contested", "user.created", "user.attributes_changed")
		f.expectReadable("contested")
	})
}

func TestAResentAppendKeepsItsKey(t *testing.T) {
	inBothKeyModes(t, func(_ *testing.T, f fixture) {
		f.log.repliesToLose = 1
		ref := f.create("grace@example.com")
		f.setPlan(ref, "free")
		f.expectReadable(ref.ID)
	})
}

func TestAKeyWithoutEventsIsUsed(t *testing.T) {
	f := newFixture(t)
	_, err := f.config.Keys.Ensure(t.Context(), "user/acme/newcomer")
	expect(t, err, nil)
	f.config.Keys.Forget("user/acme/newcomer")
	equal(t, portable.Imported, f.importOne("newcomer"))
	f.expectReadable("newcomer")
}

func TestAnErasedOwnerWithoutEventsGetsNoNewKey(t *testing.T) {
	inBothKeyModes(t, func(t *testing.T, f fixture) {
		req := keyedRequest()
		id := req.Operation.ID.String()
		expect(t, pg.Transact(t.Context(), f.pool, time.Minute, func(tx *pg.Tx) error {
			keyring.QueueErase(tx, "user/acme/"+id, time.Now())
			return nil
		}), nil)

		_, err := f.Users.Create(t.Context(), req, users.NewUser{Email: "grace@example.com"})
		expect(t, err, user.ErrWasDeleted)
		equal(t, portable.Deleted, f.importOne(id))
		f.expectHistory(id)
	})
}
