package projections

import (
	"strconv"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/readmodel/userindex"
)

// fillBlock creates so many users that all who were there before are in full blocks.
func (f fixture) fillBlock(prefix string) {
	var appends errgroup.Group
	appends.SetLimit(128)
	for i := range userindex.BlockSize {
		appends.Go(func() error {
			own, id := f, prefix+strconv.Itoa(i)
			own.tips = map[streams.Name]codec.Tip{}
			own.append(id, user.Created{Email: user.Email(id + "@example.com")})
			return nil
		})
	}
	expect.NoError(f.t, appends.Wait())
}

// Each user of the test has a letter in this range that nobody else has.
const indexedLetters = `SELECT DISTINCT chr((pair >> 21)::int) COLLATE "C" FROM rollbook_users.postings WHERE pair >> 21 BETWEEN ascii('一') AND ascii('三') ORDER BY 1`

func TestPostingsFollowChangesAndComeBackTheSame(t *testing.T) {
	f := newFixture(t)
	for id, name := range map[string]string{"kept": "一", "renamed": "丁", "deleted": "七", "erased": "万"} {
		f.append(id, user.Created{Email: user.Email(id + "@example.com"), Profile: user.Profile{DisplayName: name}})
	}
	p, _ := f.run()
	f.await(p)
	equal(t, []string{}, f.sql(indexedLetters))
	f.fillBlock("first")
	f.await(p)
	equal(t, []string{"一", "丁", "七", "万"}, f.sql(indexedLetters))

	f.append("renamed", user.ProfileChanged{To: user.Profile{DisplayName: "丈"}})
	f.append("deleted", user.Deleted{})
	f.append("erased", user.Deleted{})
	f.append("erased", user.Erased{})
	f.append("late", user.Created{Profile: user.Profile{DisplayName: "三"}})
	f.await(p)
	equal(t, []string{"一", "丈"}, f.sql(indexedLetters))

	live := f.rows(users.schema())
	expect.NoError(t, p.Rebuild(t.Context(), users.name))
	f.settle(p)
	equal(t, live, f.rows(users.schema()))
}

func TestOneBatchEditsTheSamePairsInSeveralBlocks(t *testing.T) {
	f := newFixture(t)
	for id, name := range map[string]string{"early": "一", "late": "丁"} {
		f.append(id, user.Created{Email: user.Email(id + "@example.com"), Profile: user.Profile{DisplayName: name}})
		f.fillBlock(id)
	}
	f.projectAll()
	f.append("early", user.Deleted{})
	f.append("late", user.Deleted{})
	p, _ := f.run()
	f.await(p)
	equal(t, []string{}, f.sql(indexedLetters))

	live := f.rows(users.schema())
	expect.NoError(t, p.Rebuild(t.Context(), users.name))
	f.settle(p)
	equal(t, live, f.rows(users.schema()))
}
