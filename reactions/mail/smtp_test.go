package mail

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain/user"
	mailer "github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/outbox"
	"github.com/rollbook/rollbook/internal/testkit/smtptest"
)

const ada, grace = "ada@example.com", "grace@example.com"

func (f *fixture) mailBy(url string) handler {
	f.Helper()
	relay, err := mailer.NewRelay(mailer.RelayConfig{URL: url, From: "post@rollbook.example"})
	f.must(err)
	r := smtpHandler(relay)
	r.schedule = quick
	return r
}

func (f *fixture) send(box *outbox.Outbox, to string) {
	f.Helper()
	f.must(mailer.New(box, mailer.ViaSMTP).Send(f.Context(), mailer.Request{
		Kind: mailer.ResetWeb, Tenant: "acme", Owner: "user/acme/" + to, To: user.Email(to),
		Link: "https://acme.example/reset?token=s3cret", Lifetime: time.Hour,
	}))
}

func (f *fixture) wantNoSecretLogged() {
	f.Helper()
	for _, secret := range []string{"@example.com", "s3cret"} {
		if strings.Contains(f.logged(), secret) {
			f.Errorf("the log holds %q:\n%s", secret, f.logged())
		}
	}
}

func TestRetriesSurviveARestart(t *testing.T) {
	f, server := newFixture(t), smtptest.Start(t, smtptest.Options{})
	server.Down()
	box := f.newOutbox()
	stop := f.start(box, f.mailBy(server.URL()))
	f.send(box, ada)
	f.awaitLog("attempt=2")
	stop()
	var id string
	f.must(f.pool.QueryRow(t.Context(), `SELECT id::text FROM outbox WHERE attempts >= 2`).Scan(&id))

	server.Up()
	f.start(f.newOutbox(), f.mailBy(server.URL()))
	if got, want := server.Next(t, ada).Header.Get("Message-ID"), "<"+id+"@rollbook.example>"; got != want {
		t.Errorf("Message-ID = %s, want %s", got, want)
	}
	f.awaitRows("true", 0)
	f.wantNoSecretLogged()
}

func TestOnlyTemporaryRefusalsAreRetried(t *testing.T) {
	f, server := newFixture(t), smtptest.Start(t, smtptest.Options{})
	server.Refuse(ada, 550)
	server.Refuse(grace, 451)
	box := f.newOutbox()
	f.start(box, f.mailBy(server.URL()))
	f.send(box, ada)
	f.send(box, grace)

	f.awaitRows("topic = 'mail.failed'", 1)
	server.AwaitAttempts(t, grace, 3)
	server.Refuse(grace, 0)
	server.Next(t, grace)
	f.awaitLog("refused the recipient with 550 5.1.1")
	f.awaitLog("refused the recipient with 451 4.1.1")
	f.awaitRows("true", 1)
	if n := server.Attempts(ada); n != 1 {
		t.Errorf("a refused recipient was tried %d times", n)
	}
	f.wantNoSecretLogged()
}

func TestMailWaitsForTheRightPassword(t *testing.T) {
	f, server := newFixture(t), smtptest.Start(t, smtptest.Options{User: "post", Password: "right"})
	box := f.newOutbox()
	stop := f.start(box, f.mailBy(strings.Replace(server.URL(), "right", "s3cret", 1)))
	f.send(box, ada)
	f.awaitLog("refused the user and password with 535")
	stop()

	f.start(box, f.mailBy(server.URL()))
	server.Next(t, ada)
	f.wantNoSecretLogged()
}

func TestAStalledRecipientDelaysNoOtherAndNoShutdown(t *testing.T) {
	f, server := newFixture(t), smtptest.Start(t, smtptest.Options{})
	server.Stall(ada)
	box := f.newOutbox()
	stop := f.start(box, f.mailBy(server.URL()))
	for range 2 * quick.Workers {
		f.send(box, ada)
	}
	server.AwaitAttempts(t, ada, 1)
	f.send(box, grace)
	server.Next(t, grace)
	f.awaitRows("true", 2*quick.Workers)

	stop()
	if n := server.Attempts(ada); n != 1 {
		t.Errorf("the stalled recipient took %d workers", n)
	}
	if n := f.rows("due_at > now()"); n != 0 {
		t.Errorf("%d leases outlast the shutdown", n)
	}
}

func TestTwoInstancesSendEachLetterOnce(t *testing.T) {
	f, server := newFixture(t), smtptest.Start(t, smtptest.Options{})
	const letters = 40
	to := func(i int) string { return fmt.Sprintf("user%d@example.com", i) }
	for i := range letters {
		f.send(f.newOutbox(), to(i))
	}
	stopOne, stopOther := f.start(f.newOutbox(), f.mailBy(server.URL())), f.start(f.newOutbox(), f.mailBy(server.URL()))
	f.awaitRows("true", 0)
	stopOne()
	stopOther()
	for i := range letters {
		if n := len(server.Received(to(i))); n != 1 {
			t.Errorf("%s got %d letters", to(i), n)
		}
	}
}

func TestExpiredAndErasedLettersNeverLeave(t *testing.T) {
	f, server := newFixture(t), smtptest.Start(t, smtptest.Options{})
	box := f.newOutbox()
	f.send(box, ada)
	f.exec(`UPDATE outbox SET expires_at = now()`)
	f.send(box, grace)
	f.must(pg.Transact(t.Context(), f.pool, time.Minute, func(tx *pg.Tx) error {
		mailer.QueueErase(tx, "user/acme/"+grace)
		return nil
	}))
	f.send(box, "last@example.com")

	r := f.mailBy(server.URL())
	r.schedule.Workers = 1
	f.start(box, r)
	server.Next(t, "last@example.com")
	if n := server.Attempts(ada) + server.Attempts(grace); n != 0 {
		t.Errorf("%d of them were tried", n)
	}
	f.must(pg.Sweep(t.Context(), f.pool))
	f.awaitRows("true", 0)
}
