package masterkey

import (
	"encoding/hex"
	"errors"
	"os"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

const counting = "AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8=" // the bytes 0 to 31

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

func parse(t *testing.T, text string) Key {
	t.Helper()
	key, err := Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return key
}

// Stored data and issued credentials depend on these values. The codec's golden files pin the fingerprint.
func TestDerivedKeysNeverChange(t *testing.T) {
	for purpose, want := range map[Purpose]string{
		WrapDataKeys:     "c8dc97bdf3ed4236a8909c9f8f493ef7646ed3235c7085e7bfc54a74ad8e7470",
		HashClaims:       "79f969433a438404133e9c77e53c32a79990a34932eec761c449bfe57cf3b7f3",
		KeepReplies:      "60c565107d045878e5813c6a5f65bed6cadfb83aa7b5809094e2c8496af8ebef",
		SignClientTokens: "6b5c0b4cc5ab3ea4c96c4fadcd2dc0d8929e63c7161dc020f56bc186f5601f70",
		SignCustomTokens: "83ef3e55f8027142143b41339ceec9cb4a0b9ceb9186c9482e66b698ccad2911",
		AdminKey:         "05c03bcb7ff2a4649be52b61b28f36fa1d92579beb3683f24b45c0e98804cc05",
		FirstSecret:      "a5b9de61898ed476a5e9212ea398fdee848513f7d2a3e8f08e506168f136b2f9",

		WrapSigningKeys:    "399f1b85d09d76e080719949696dee85b1811ac257e5b43e763103e515bb1bd2",
		KeepOneTimeSecrets: "93c6ab2eebe06c920ec54dcee5a06f881e24e61d63ca5157c01752924d06f10a",
		HashPasskeys:       "93c6ab2eebe06c920ec54dcee5a06f881e24e61d63ca5157c01752924d06f10a",
		KeepInvitees:       "93c6ab2eebe06c920ec54dcee5a06f881e24e61d63ca5157c01752924d06f10a",
		SealReplies:        "60c565107d045878e5813c6a5f65bed6cadfb83aa7b5809094e2c8496af8ebef",
		SignDeviceTokens:   "79f969433a438404133e9c77e53c32a79990a34932eec761c449bfe57cf3b7f3",
	} {
		for _, text := range []string{counting, counting + "\n", "000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f"} {
			if got := parse(t, text).Derive(purpose); hex.EncodeToString(got[:]) != want {
				t.Errorf("%v from %q: got %x, want %s", purpose, text, got[:], want)
			}
		}
	}
}

func TestParseRefusesAnythingBut32Bytes(t *testing.T) {
	for _, text := range []string{"", "a password", counting[4:], "AAAA" + counting} {
		if _, err := Parse(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestTheFirstKeyToBindStays(t *testing.T) {
	pool := pgtest.NewPool(t)
	for i, step := range []struct {
		key  string
		want error
	}{{counting, nil}, {Generate(), ErrWrong}, {counting, nil}} {
		if _, err := parse(t, step.key).Bind(t.Context(), pool); !errors.Is(err, step.want) {
			t.Errorf("step %d: got %v, want %v", i, err, step.want)
		}
	}
}

func bind(t *testing.T, text string, pool *pgxpool.Pool) Key {
	t.Helper()
	key, err := parse(t, text).Bind(t.Context(), pool)
	expect.NoError(t, err)
	return key
}

func TestStoredKeysAreSeededForAnOlderDatabaseAndRandomForANewOne(t *testing.T) {
	plain, older, fresh := parse(t, counting), pgtest.NewPool(t), pgtest.NewPool(t)
	_, err := older.Exec(t.Context(), `INSERT INTO master_key_check (fingerprint) VALUES ($1)`, []byte(plain.Fingerprint()))
	expect.NoError(t, err)
	seeded, drawn, reread := bind(t, counting, older), bind(t, counting, fresh), bind(t, counting, fresh)
	for _, p := range storedPurposes {
		if isSeeded := seeded.Derive(p) == plain.Derive(p); isSeeded != (p.label != "") {
			t.Errorf("%s has the label %q, but whether it was seeded is %v", p.id, p.label, isSeeded)
		}
		if drawn.Derive(p) == plain.Derive(p) || drawn.Derive(p) != reread.Derive(p) {
			t.Errorf("%s was not drawn at random, once", p.id)
		}
	}
}

func TestARotationKeepsTheStoredKeysAndReplacesThoseThatAuthenticate(t *testing.T) {
	pool, nextText := pgtest.NewPool(t), Generate()
	old := bind(t, counting, pool)
	expect.NoError(t, pg.Transact(t.Context(), pool, txLimit, func(tx *pg.Tx) error {
		old.QueueRotation(tx, parse(t, nextText), "hash")
		return nil
	}))
	next := bind(t, nextText, pool)
	for _, p := range storedPurposes {
		if next.Derive(p) != old.Derive(p) {
			t.Errorf("%s has changed", p.id)
		}
	}
	for _, p := range []Purpose{
		AdminKey, FirstSecret, SignClientTokens, SignCustomTokens, SignAppGrants, SignDeviceTokens, SealMFATokens,
		SealConsoleCookies, SealHostedPages, KeepOneTimeSecrets, WrapSigningKeys, WrapDeviceCAKeys, WrapDataKeys,
	} {
		if next.Derive(p) == old.Derive(p) {
			t.Errorf("%s has outlived the rotation", p.label)
		}
	}
	if _, err := old.Bind(t.Context(), pool); !errors.Is(err, ErrReplaced) {
		t.Errorf("the old key got %v", err)
	}
}
