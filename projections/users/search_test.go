package users_test

import (
	"testing"

	"github.com/rollbook/rollbook/internal/testkit/projectiontest"

	"github.com/rollbook/rollbook/projections/users"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/readmodel/userindex"
)

// Each user of the test has a letter in this range that nobody else has.
const indexedLetters = `SELECT DISTINCT chr((pair >> 21)::int) COLLATE "C" FROM rollbook_users.postings WHERE pair >> 21 BETWEEN ascii('一') AND ascii('三') ORDER BY 1`

func TestPostingsFollowChangesAndComeBackTheSame(t *testing.T) {
	f := projectiontest.New(t)
	for id, name := range map[string]string{"kept": "一", "renamed": "丁", "deleted": "七", "erased": "万"} {
		f.Append(id, user.Created{Email: user.Email(id + "@example.com"), Profile: user.Profile{DisplayName: name}})
	}
	p, _ := f.Run()
	f.Await(p)
	projectiontest.Equal(t, []string{}, f.SQL(indexedLetters))
	f.CreateUsers("first", userindex.BlockSize)
	f.Await(p)
	projectiontest.Equal(t, []string{"一", "丁", "七", "万"}, f.SQL(indexedLetters))

	f.Append("renamed", user.ProfileChanged{To: user.Profile{DisplayName: "丈"}})
	f.Append("deleted", user.Deleted{})
	f.Append("erased", user.Deleted{})
	f.Append("erased", user.Erased{})
	f.Append("late", user.Created{Profile: user.Profile{DisplayName: "三"}})
	f.Await(p)
	projectiontest.Equal(t, []string{"一", "丈"}, f.SQL(indexedLetters))

	live := f.Rows(users.Projection.Schema())
	expect.NoError(t, p.Rebuild(t.Context(), users.Projection.Name))
	f.AwaitReplays()
	projectiontest.Equal(t, live, f.Rows(users.Projection.Schema()))
}

func TestOneBatchEditsTheSamePairsInSeveralBlocks(t *testing.T) {
	f := projectiontest.New(t)
	for id, name := range map[string]string{"early": "一", "late": "丁"} {
		f.Append(id, user.Created{Email: user.Email(id + "@example.com"), Profile: user.Profile{DisplayName: name}})
		f.CreateUsers(id, userindex.BlockSize)
	}
	f.ProjectAll()
	f.Append("early", user.Deleted{})
	f.Append("late", user.Deleted{})
	p, _ := f.Run()
	f.Await(p)
	projectiontest.Equal(t, []string{}, f.SQL(indexedLetters))

	live := f.Rows(users.Projection.Schema())
	expect.NoError(t, p.Rebuild(t.Context(), users.Projection.Name))
	f.AwaitReplays()
	projectiontest.Equal(t, live, f.Rows(users.Projection.Schema()))
}
