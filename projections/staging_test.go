package projections

import (
	"slices"
	"strconv"
	"sync/atomic"
	"testing"

	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
)

// leaveAsShadow turns the live users into the shadow of a rebuild that has read the whole log.
func (f fixture) leaveAsShadow() {
	f.sql(`INSERT INTO replays (projection, purpose, version, position, erased_through)
		SELECT projection, 'rebuild', version, position, position FROM checkpoints WHERE projection = 'users'`)
	f.sql(`ALTER SCHEMA rollbook_users RENAME TO rollbook_users_shadow`)
}

func TestARebuildThatStoppedBeforeItsPostingsMakesThem(t *testing.T) {
	f := newFixture(t)
	f.fillBlock("first")
	f.projectAll()
	live := f.rows(users.schema())
	f.sql(`DELETE FROM rollbook_users.postings`)
	f.sql(`UPDATE rollbook_users.tallies SET indexed = 0`)
	f.leaveAsShadow()

	f.projectAll()
	equal(t, live, f.rows(users.schema()))
}

func TestAShadowThatIsStagedInAnotherFormStartsOver(t *testing.T) {
	f := newFixture(t)
	f.projectAll()
	live := f.rows(users.schema())
	f.sql(`DROP TABLE rollbook_users.terms`)
	f.sql(`CREATE TABLE rollbook_users.staged (tenant text, id text, created_at timestamptz, terms uuid[], PRIMARY KEY (tenant, id))`)
	f.leaveAsShadow()

	f.projectAll()
	equal(t, live, f.rows(users.schema()))
}

func TestAShadowThatWasCompletedButNotSettledTakesLaterEvents(t *testing.T) {
	f := newFixture(t)
	f.append("changed", user.Created{Profile: user.Profile{DisplayName: "一"}, Attributes: freeform.Object{"level": "basic"}})
	f.fillBlock("first")
	p, _ := f.run()
	f.await(p)
	f.settle(p)

	// An added part breaks the first pass off, once the real ones have committed.
	var stopped atomic.Bool
	completed, goOn := make(chan struct{}), make(chan struct{})
	i := slices.Index(names(), users.name)
	all[i].complete = append(slices.Clone(users.complete), func(modelTx) error {
		if stopped.Swap(true) {
			return nil
		}
		close(completed)
		<-goOn
		return eventstore.ErrUnavailable
	})
	t.Cleanup(func() { all[i] = users })
	check(t, p.Rebuild(t.Context(), users.name))
	<-completed
	f.eventually(func() bool {
		return len(f.sql(`SELECT id FROM rollbook_users_shadow.terms WHERE id = 'changed' AND EXISTS (SELECT FROM rollbook_users_shadow.postings)`)) > 0
	})
	f.append("changed", user.ProfileChanged{To: user.Profile{DisplayName: "丁"}})
	f.append("changed", user.AttributesChanged{Set: freeform.Object{"level": "premium"}})
	f.await(p)
	live := f.rows(users.schema())

	close(goOn)
	f.settle(p)
	equal(t, nil, f.status(p, users.name).Failure)
	equal(t, live, f.rows(users.schema()))
}

func TestARebuildGivesAUserAnyNumberOfTerms(t *testing.T) {
	f, total := newFixture(t), 0
	for _, count := range []int{0, 1, termsPerPiece - 1, termsPerPiece, termsPerPiece + 1, 100 * termsPerPiece} {
		values := make([]any, count)
		for i := range values {
			values[i] = strconv.Itoa(i)
		}
		f.append(strconv.Itoa(count), user.Created{Attributes: freeform.Object{"values": values}})
		total += count
	}
	p, _ := f.run()
	f.await(p)
	check(t, p.Rebuild(t.Context(), users.name))
	f.settle(p)
	equal(t, []string{strconv.Itoa(total)}, f.sql(`SELECT count(*)::text FROM rollbook_users.terms WHERE id <> 'ada'`))
}
