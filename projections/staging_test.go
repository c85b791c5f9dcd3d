package projections

import (
	"errors"
	"strconv"
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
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

// holdReplays keeps every projector from replaying until release, so that a test can take the steps of a pass itself.
func (f fixture) holdReplays() (release func()) {
	held := newGate()
	go func() {
		_ = pg.Transact(f.t.Context(), f.Pool, time.Minute, func(tx *pg.Tx) error {
			tx.Lock(pg.LockReplays)
			err := tx.Flush(f.t.Context())
			held.hold(f.t.Context())
			return err
		})
	}()
	<-held.reached
	return func() { close(held.opened) }
}

// takeOver starts a pass as another instance would.
func (f fixture) takeOver(p *Projector) *pass {
	s, err := p.survey(f.t.Context())
	expect.NoError(f.t, err)
	r := &pass{
		Projector: p, erased: map[string]bool{}, writer: f.Pool, second: f.Pool, reader: f.Pool,
		shadows: []*shadow{{standing: s.replaying()[0]}},
	}
	_, live, _ := s.span()
	expect.NoError(f.t, r.resume(f.t.Context(), live))
	return r
}

// stopBeforeSettling returns a pass that has rebuilt the users up to the end of their staging.
func (f fixture) stopBeforeSettling() (p *Projector, stopped *pass, release func()) {
	f.append("marked", user.Created{Profile: user.Profile{DisplayName: "一"}, Attributes: freeform.Object{"level": "basic"}})
	f.fillBlock("first")
	p, _ = f.run()
	f.await(p)
	f.settle(p)
	release = f.holdReplays()
	expect.NoError(f.t, p.Rebuild(f.t.Context(), users.name))
	stopped = f.takeOver(p)
	expect.NoError(f.t, stopped.catchUp(f.t.Context()))
	for _, work := range users.complete {
		expect.NoError(f.t, stopped.runSteps(f.t.Context(), []step{{stopped.shadows[0], work}}))
	}
	return p, stopped, release
}

func TestAShadowThatWasCompletedButNotSettledTakesLaterEvents(t *testing.T) {
	f := newFixture(t)
	p, _, release := f.stopBeforeSettling()
	f.append("marked", user.ProfileChanged{To: user.Profile{DisplayName: "丁"}})
	f.append("marked", user.AttributesChanged{Set: freeform.Object{"level": "premium"}})
	f.await(p)
	live := f.rows(users.schema())

	release()
	f.settle(p)
	equal(t, nil, f.status(p, users.name).Failure)
	equal(t, live, f.rows(users.schema()))
}

func TestAnErasureClearsAShadowThatWasCompletedButNotSettled(t *testing.T) {
	const traces = `
		SELECT 'term' FROM rollbook_users_shadow.terms WHERE id = 'marked' UNION
		SELECT 'text' FROM rollbook_users_shadow.texts WHERE id = 'marked' UNION
		SELECT 'posting' FROM rollbook_users_shadow.postings WHERE pair >> 21 = ascii('一') ORDER BY 1`
	f := newFixture(t)
	p, stopped, release := f.stopBeforeSettling()
	equal(t, []string{"posting", "term", "text"}, f.sql(traces))
	f.append("marked", user.Deleted{})
	f.append("marked", user.Erased{})
	f.await(p)
	live := f.rows(users.schema())

	expect.NoError(t, f.takeOver(p).applyErasures(t.Context()))
	equal(t, []string{}, f.sql(traces))
	if err := stopped.runSteps(t.Context(), []step{sqlStep(stopped.shadows[0], users.settle)}); !errors.Is(err, errOvertaken) {
		t.Errorf("the pass that had stopped went on to settle, with the error %v", err)
	}
	release()
	f.settle(p)
	equal(t, nil, f.status(p, users.name).Failure)
	equal(t, live, f.rows(users.schema()))
}

// Whoever waits for a lock in vain ends the stalled connection that holds it.
func TestAStepWorksForLongButWaitsBriefly(t *testing.T) {
	f := newFixture(t)
	_, stopped, _ := f.stopBeforeSettling()
	var work, lock, pause time.Duration
	expect.NoError(t, stopped.runSteps(t.Context(), []step{{stopped.shadows[0], func(tx modelTx) error {
		tx.QueueRows(`
			SELECT current_setting('statement_timeout')::interval, current_setting('lock_timeout')::interval,
			       current_setting('idle_in_transaction_session_timeout')::interval`,
			nil, []any{&work, &lock, &pause}, func() error { return nil })
		return nil
	}}}))
	if work != longLimit || min(lock, pause) == 0 || max(lock, pause) > time.Minute {
		t.Errorf("a step may work for %v, wait for %v and pause for %v", work, lock, pause)
	}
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
	expect.NoError(t, p.Rebuild(t.Context(), users.name))
	f.settle(p)
	equal(t, []string{strconv.Itoa(total)}, f.sql(`SELECT count(*)::text FROM rollbook_users.terms WHERE id <> 'ada'`))
}
