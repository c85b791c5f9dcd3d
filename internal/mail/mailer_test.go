package mail_test

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/store/outbox"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

func newMailer(t *testing.T) (*mail.Mailer, *pgxpool.Pool) {
	t.Helper()
	master, err := masterkey.Parse(masterkey.Generate())
	expect.NoError(t, err)
	pool := pgtest.NewPool(t)
	return mail.New(outbox.New(pool, master), mail.ToMailbox), pool
}

func codeTo(to user.Email, code string) mail.Request {
	return mail.Request{Kind: mail.Code, Tenant: "acme", To: to, Code: code, Lifetime: time.Hour}
}

func wantCodes(t *testing.T, mailer *mail.Mailer, to user.Email, want ...string) {
	t.Helper()
	messages, err := mailer.Mailbox(t.Context(), to)
	expect.NoError(t, err)
	var got []string
	for _, m := range messages {
		got = append(got, strings.Split(m.Text, "\n")[2])
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("codes for %q (-want +got):\n%s", to, diff)
	}
}

func TestMailboxShowsAnAddressItsOwnEmailsNewestFirst(t *testing.T) {
	mailer, _ := newMailer(t)
	expect.NoError(t, mailer.Send(t.Context(), codeTo("ada@example.com", "1")))
	expect.NoError(t, mailer.Send(t.Context(), codeTo("aada@example.com", "2")))
	expect.NoError(t, mailer.Send(t.Context(), codeTo("Ada@Example.com", "3")))

	wantCodes(t, mailer, "ADA@example.com", "3", "1")
	wantCodes(t, mailer, "", "3", "2", "1")
	wantCodes(t, mailer, "grace@example.com")

	expect.NoError(t, mailer.Send(t.Context(), codeTo("kim@xn--bcher-kva.example", "4")))
	wantCodes(t, mailer, "kim@bücher.example", "4")
}
