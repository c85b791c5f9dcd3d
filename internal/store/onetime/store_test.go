package onetime

import (
	"encoding/hex"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

type fixture struct {
	*Store
	t *testing.T
}

func newFixture(t *testing.T) fixture {
	master, err := masterkey.Parse(masterkey.Generate())
	expect.NoError(t, err)
	return fixture{NewStore(pgtest.NewPool(t), master), t}
}

func (f fixture) text(query string) (text string) {
	f.t.Helper()
	expect.NoError(f.t, f.pool.QueryRow(f.t.Context(), query).Scan(&text))
	return text
}

func TestTheTablesHoldNothingReadable(t *testing.T) {
	f := newFixture(t)
	token := f.issue(reset, time.Hour)
	code := f.issueCode(CodeRef{Tenant: "acme", ID: "+15555550100", Purpose: "confirm phone"}, time.Hour)
	dump := f.text(`SELECT l::text || c::text FROM link_tokens l, verification_codes c`)
	for _, secret := range []string{token, "Ada@", "ada@", "+15555550100", "confirm phone", string(ResetPassword)} {
		if strings.Contains(dump, secret) || strings.Contains(dump, hex.EncodeToString([]byte(secret))) {
			t.Errorf("%q is in %s", secret, dump)
		}
	}
	// Six digits may occur in hex or in a time by chance, so only the code's bytes are looked for.
	if strings.Contains(dump, hex.EncodeToString([]byte(code))) {
		t.Errorf("the code %s is in %s", code, dump)
	}
}

func TestErasureRemovesOneOwnersSecrets(t *testing.T) {
	f := newFixture(t)
	other, owned, unowned := reset, phone, phone
	other.UserID, owned.Owner, unowned.ID = "grace", "user/acme/ada", "order 7"
	erased, kept := f.issue(reset, time.Hour), f.issue(other, time.Hour)
	erasedCode, keptCode := f.issueCode(owned, time.Hour), f.issueCode(unowned, time.Hour)
	expect.NoError(t, pg.Transact(t.Context(), f.pool, time.Minute, func(tx *pg.Tx) error {
		QueueErase(tx, "user/acme/ada")
		return nil
	}))
	f.wantBad(ResetPassword, erased)
	f.wantGrant(kept, other)
	f.wantOutcome(owned, erasedCode, Wrong)
	f.wantOutcome(unowned, keptCode, Accepted)
}

func TestSweepLeavesWhatStillHasAnAnswer(t *testing.T) {
	f := newFixture(t)
	longGone := phone
	longGone.ID = "grace"
	f.issue(reset, -time.Minute)
	live := f.issue(reset, time.Hour)
	late, forgotten := f.issueCode(phone, -time.Hour), f.issueCode(longGone, -keepExpired-time.Minute)
	expect.NoError(t, pg.Sweep(t.Context(), f.pool))
	if left := f.text(`SELECT count(*)::text FROM link_tokens`); left != "1" {
		t.Errorf("%s tokens are left, want 1", left)
	}
	f.wantGrant(live, reset)
	f.wantOutcome(phone, late, Expired)
	f.wantOutcome(longGone, forgotten, Wrong)
}
