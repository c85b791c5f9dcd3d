package rebuild_test

import (
	"testing"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/testkit/projectiontest"
)

// leaveAsShadow turns the live users into the shadow of a rebuild that has read the whole log.
func leaveAsShadow(f projectiontest.Fixture) {
	f.SQL(`INSERT INTO replays (projection, purpose, version, position, erased_through)
		SELECT projection, 'rebuild', version, position, position FROM checkpoints WHERE projection = 'users'`)
	f.SQL(`ALTER SCHEMA rollbook_users RENAME TO rollbook_users_shadow`)
}

func TestAShadowOfAnEarlierReleaseIsFilledAgain(t *testing.T) {
	for name, statements := range map[string][]string{
		"staged": {
			`ALTER TABLE rollbook_users.users ADD terms bytea`,
			`CREATE TABLE rollbook_users.staged ()`,
			`TRUNCATE rollbook_users.user_values`,
		},
		"not staged, with work left for the end": {`TRUNCATE rollbook_users.user_values`},
	} {
		t.Run(name, func(t *testing.T) {
			f := projectiontest.New(t)
			f.ProjectAll()
			want := f.Rows("rollbook_users")
			for _, statement := range statements {
				f.SQL(statement)
			}
			leaveAsShadow(f)

			f.ProjectAll()
			projectiontest.Equal(t, want, f.Rows("rollbook_users"))
		})
	}
}

func TestAnInterruptedRebuildGoesOnWhereItStopped(t *testing.T) {
	f := projectiontest.New(t)
	pad(f, "first")
	f.Append("second", user.Created{})
	at := gates(&f, "second")
	startLiveOnly(f, at)
	_, stop := f.Run()
	<-at["second"].reached
	f.SQL(`UPDATE rollbook_users_shadow.users SET id = 'resumed' WHERE id = 'ada'`)
	// The job fails once it needs its replay, as if the instance had died.
	f.SQL(`UPDATE replays SET id = DEFAULT WHERE projection = 'users'`)
	close(at["second"].opened)
	stop()

	f.Run()
	f.AwaitReplays()
	projectiontest.Equal(t, []string{"first", "resumed", "second"}, f.UserIDs())
}

// Whoever waits for a lock in vain ends the stalled connection that holds it.
func TestCreatingAnIndexMayTakeLongButWaitsBriefly(t *testing.T) {
	f := projectiontest.New(t)
	usersOf(&f).Indexes = []string{`
		CREATE TABLE IF NOT EXISTS public.timeouts AS SELECT
			current_setting('statement_timeout')::interval AS work,
			current_setting('lock_timeout')::interval AS lock,
			current_setting('idle_in_transaction_session_timeout')::interval AS pause`}
	f.ProjectAll()
	projectiontest.Equal(t, []string{"12:00:00 t t"},
		f.SQL(`SELECT concat_ws(' ', work, least(lock, pause) > '0s', greatest(lock, pause) <= '1min') FROM timeouts`))
}

// An index that was created from rows which another instance has erased meanwhile must not stay.
func TestCreatingAnIndexIsRedoneIfTheShadowChangedMeanwhile(t *testing.T) {
	f := projectiontest.New(t)
	f.SQL(`CREATE SEQUENCE attempts`)
	usersOf(&f).Indexes = []string{`
		CREATE TABLE IF NOT EXISTS public.committed AS SELECT nextval('attempts') AS attempt;
		UPDATE replays SET erased_through = '999' WHERE projection = 'users' AND currval('attempts') = 1`}
	f.ProjectAll()
	projectiontest.Equal(t, []string{"2"}, f.SQL(`SELECT attempt::text FROM committed`))
}
