package e2e

import (
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/testkit/smtptest"
)

func (tn tenant) postLetter(post *mail.Post, kind mail.Kind, to, owner string) {
	tn.t.Helper()
	err := post.Send(tn.t.Context(), mail.Letter{
		Kind: kind, Tenant: tn.id, Owner: owner, To: user.Email(to), Service: "Acme",
		Link: "https://acme.example/zqxlink", Lifetime: time.Hour,
	})
	if err != nil {
		tn.t.Fatal(err)
	}
}

func (tn tenant) builtInMail(instance int, rawQuery string) *api.Reply {
	tn.t.Helper()
	return tn.admin().On(tn.site.Instance(instance)).Under("").Get("/admin/v1/mail?" + rawQuery)
}

func TestTheMailboxIsSharedSealedAndErased(t *testing.T) {
	site := rig.Shared(t)
	tn, post := newTenant(t, site), site.Post(t, mail.ToMailbox)
	mentions(t, site.Instance(0).Log(), "no mail leaves")
	to := unique("zqx") + "+tag@example.com"

	tn.postLetter(post, mail.SignUp, to, "")
	same(t, "places that hold the address or the link", nil, append(traces(t, site, to), traces(t, site, "zqxlink")...))
	path := tn.create(to)
	if err := post.Adopt(t.Context(), tn.id, user.Email(to), tn.stream(path)); err != nil {
		t.Fatal(err)
	}
	tn.postLetter(post, mail.ResetWeb, to, tn.stream(path))
	for instance, rawQuery := range []string{"to=" + strings.ToUpper(to), "to=" + strings.Replace(to, "+", "%2B", 1)} {
		reply := tn.builtInMail(instance, rawQuery).Want(200)
		same(t, "the subjects", []string{"Reset your Acme password", "Finish signing up for Acme"}, reply.Column("messages", "subject"))
		same(t, "the recipients", []string{to, to}, reply.Column("messages", "to"))
		mentions(t, reply.Column("messages", "text")[0], "\nhttps://acme.example/zqxlink\n")
		mentions(t, reply.Column("messages", "html")[0], `href="https://acme.example/zqxlink"`)
	}
	tn.builtInMail(0, "to=nobody").Want(400).Says("valid email address")

	tn.Delete(path, "").Want(200)
	tn.builtInMail(1, "to="+to).Want(200).Is(`{"messages":[]}`)
}

func TestMailThatWaitsOutlivesAKill(t *testing.T) {
	t.Parallel()
	const to = "zqxada@example.com"
	smtp := smtptest.Start(t, smtptest.Options{Security: smtptest.StartTLS, User: "post", Password: "zqxpassword"})
	smtp.Refuse(to, 451)
	site := rig.New(t, 1)
	tn, server := newTenant(t, site), site.Instance(0)
	server.Stop()
	tn.postLetter(site.Post(t, mail.ViaSMTP), mail.VerifyEmail, to, "")

	server.Env = append(server.Env, "ROLLBOOK_SMTP_URL="+smtp.URL(), "ROLLBOOK_SMTP_CA_FILE="+smtp.CAFile(), "ROLLBOOK_MAIL_FROM=post@example.com")
	server.Start()
	db := site.Database(t)
	rig.Eventually(t, "the next attempt is stored", func() bool {
		// A lease reaches further ahead than this. The update holds the letter back until after the kill.
		return db.Exec(`UPDATE outbox SET due_at = now() + '1 hour' WHERE attempts > 0 AND due_at < now() + '5 s'`) == 1
	})
	server.Kill()
	mentions(t, server.Log(), "refused the recipient with 451")
	smtp.Refuse(to, 0)
	db.Exec(`UPDATE outbox SET due_at = now()`)
	server.Start()

	got := smtp.Next(t, to)
	same(t, "the sender and subject", []string{"post@example.com", "Confirm your email address for Acme"}, []string{got.Sender, got.Subject})
	tn.builtInMail(0, "").Want(200).Is(`{"messages":[]}`)
	server.Stop()
	same(t, "what waits", []string{}, db.Column(`SELECT topic FROM outbox`))
	same(t, "places that hold the address, link or password", nil, traces(t, site, "zqx"))
}

func TestBadMailFlagsAreRefusedAtStart(t *testing.T) {
	t.Parallel()
	refusal := rig.NewInstance(t, "--smtp-url", "smtp://post:zqx/x@127.0.0.1").Refusal()
	mentions(t, refusal, "SMTP URL is not valid")
	same(t, "whether the password shows", false, strings.Contains(refusal, "zqx"))
	mentions(t, rig.NewInstance(t, "--smtp-url", "smtp://127.0.0.1").Refusal(), "--mail-from")
}
