package signin

import (
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/testkit/smtptest"
)

func TestTheMailboxIsSharedSealedAndErased(t *testing.T) {
	site := rig.Shared(t)
	tn, post := kit.NewTenant(t, site), site.Mailer(t, mail.ToMailbox)
	kit.Mentions(t, site.Instance(0).Log(), "no mail leaves")
	to := kit.Unique("zqx") + "+tag@example.com"

	tn.EnqueueMail(post, mail.SignUp, to, "")
	kit.Same(t, "places that hold the address or the link", nil, append(kit.Traces(t, site, to), kit.Traces(t, site, "zqxlink")...))
	path := tn.Create(to)
	if err := post.Adopt(t.Context(), tn.ID, user.Email(to), tn.Stream(path)); err != nil {
		t.Fatal(err)
	}
	tn.EnqueueMail(post, mail.ResetWeb, to, tn.Stream(path))
	for instance, rawQuery := range []string{"to=" + strings.ToUpper(to), "to=" + strings.Replace(to, "+", "%2B", 1)} {
		reply := tn.BuiltInMail(instance, rawQuery).Want(200)
		kit.Same(t, "the subjects", []string{"Reset your Acme password", "Finish signing up for Acme"}, reply.Column("messages", "subject"))
		kit.Same(t, "the recipients", []string{to, to}, reply.Column("messages", "to"))
		kit.Mentions(t, reply.Column("messages", "text")[0], "\nhttps://acme.example/zqxlink\n")
		kit.Mentions(t, reply.Column("messages", "html")[0], `href="https://acme.example/zqxlink"`)
	}
	tn.BuiltInMail(0, "to=nobody").Want(400).Says("valid email address")

	tn.Delete(path, "").Want(200)
	tn.BuiltInMail(1, "to="+to).Want(200).Is(`{"messages":[]}`)
}

func TestMailThatWaitsOutlivesAKill(t *testing.T) {
	t.Parallel()
	const to = "zqxada@example.com"
	smtp := smtptest.Start(t, smtptest.Options{Security: smtptest.StartTLS, User: "post", Password: "zqxpassword"})
	smtp.Refuse(to, 451)
	site := rig.New(t, 1)
	tn, server := kit.NewTenant(t, site), site.Instance(0)
	server.Stop()
	tn.EnqueueMail(site.Mailer(t, mail.ViaSMTP), mail.VerifyEmail, to, "")

	server.Env = append(server.Env, "ROLLBOOK_SMTP_URL="+smtp.URL(), "ROLLBOOK_SMTP_CA_FILE="+smtp.CAFile(), "ROLLBOOK_MAIL_FROM=post@example.com")
	server.Start()
	db := site.Database(t)
	rig.Eventually(t, "the next attempt is stored", func() bool {
		// A lease reaches further ahead than this. The update holds the letter back until after the kill.
		return db.Exec(`UPDATE outbox SET due_at = now() + '1 hour' WHERE attempts > 0 AND due_at < now() + '5 s'`) == 1
	})
	server.Kill()
	kit.Mentions(t, server.Log(), "refused the recipient with 451")
	smtp.Refuse(to, 0)
	db.Exec(`UPDATE outbox SET due_at = now()`)
	server.Start()

	got := smtp.Next(t, to)
	kit.Same(t, "the sender and subject", []string{"post@example.com", "Confirm your email address for Acme"}, []string{got.Sender, got.Subject})
	tn.BuiltInMail(0, "").Want(200).Is(`{"messages":[]}`)
	server.Stop()
	kit.Same(t, "what waits", []string{}, db.Column(`SELECT topic FROM outbox`))
	kit.Same(t, "places that hold the address, link or password", nil, kit.Traces(t, site, "zqx"))
}

func TestBadMailFlagsAreRefusedAtStart(t *testing.T) {
	t.Parallel()
	refusal := rig.NewInstance(t, "--smtp-url", "smtp://post:zqx/x@127.0.0.1").Refusal()
	kit.Mentions(t, refusal, "SMTP URL is not valid")
	kit.Same(t, "whether the password shows", false, strings.Contains(refusal, "zqx"))
	kit.Mentions(t, rig.NewInstance(t, "--smtp-url", "smtp://127.0.0.1").Refusal(), "--mail-from")
}
