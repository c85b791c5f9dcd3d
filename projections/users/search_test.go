package users_test

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/projectiontest"
	"github.com/rollbook/rollbook/projections/users"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// candidates returns the users whom the index offers for a search in a tenant.
func candidates(t *testing.T, f projectiontest.Fixture, tenant, search string) (ids []string) {
	expect.NoError(t, f.Pool.QueryRow(t.Context(),
		`SELECT ARRAY(SELECT id FROM rollbook_users.texts WHERE trigrams @@ $1::text::tsquery ORDER BY id)`,
		usermodel.ParseSearch(search).TrigramQuery(tenant)).Scan(&ids))
	return ids
}

func TestTrigramsFollowChangesAndComeBackTheSame(t *testing.T) {
	f := projectiontest.New(t)
	for id, name := range map[string]string{"kept": "一", "renamed": "丁", "deleted": "七", "erased": "万"} {
		f.Append(id, user.Created{Email: user.Email(id + "@example.com"), Profile: user.Profile{DisplayName: name}})
	}
	p, _ := f.Run()
	f.Await(p)
	tenant := f.SQL(`SELECT tenant FROM rollbook_users.users WHERE id = 'kept'`)[0]
	found := func() (all []string) {
		for _, letter := range "一丁七万丈三" {
			for _, id := range candidates(t, f, tenant, string(letter)) {
				all = append(all, string(letter)+id)
			}
		}
		return all
	}
	projectiontest.Equal(t, []string{"一kept", "丁renamed", "七deleted", "万erased"}, found())
	projectiontest.Equal(t, []string{}, candidates(t, f, "other", "一"))

	f.Append("renamed", user.ProfileChanged{To: user.Profile{DisplayName: "丈"}})
	f.Append("deleted", user.Deleted{})
	f.Append("erased", user.Deleted{})
	f.Append("erased", user.Erased{})
	f.Append("late", user.Created{Profile: user.Profile{DisplayName: "三"}})
	f.Await(p)
	projectiontest.Equal(t, []string{"一kept", "丈renamed", "三late"}, found())

	live := f.Rows(users.Projection.Schema())
	expect.NoError(t, p.Rebuild(t.Context(), users.Projection.Name))
	f.AwaitReplays()
	projectiontest.Equal(t, live, f.Rows(users.Projection.Schema()))
}

func TestEverySubstringFindsItsUser(t *testing.T) {
	f := projectiontest.New(t)
	random := rand.New(rand.NewPCG(1, 2))
	alphabet := []rune(`abZ09 '"\:*&|!()%_éΣж陳文🙂`)
	names := make([][]rune, 6)
	for i := range names {
		name := make([]rune, 1+3*i)
		for j := range name {
			name[j] = alphabet[random.IntN(len(alphabet))]
		}
		f.Append("u"+strconv.Itoa(i), user.Created{Profile: user.Profile{PhoneNumber: string(name)}})
		names[i] = []rune(domain.Fold(string(name)))
	}
	f.ProjectAll()
	tenant := f.SQL(`SELECT tenant FROM rollbook_users.users WHERE id = 'u0'`)[0]
	for i, name := range names {
		for from := range name {
			for to := from + 1; to <= len(name); to++ {
				search := string(name[from:to])
				if strings.TrimSpace(search) == "" {
					continue
				}
				if got := candidates(t, f, tenant, search); !slices.Contains(got, "u"+strconv.Itoa(i)) {
					t.Errorf("%q finds %v, and not the user with %q", search, got, string(name))
				}
			}
		}
	}
}
