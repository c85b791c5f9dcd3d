package kit

import (
	"time"

	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/internal/mail"
)

// EnqueueMail puts a mail straight into the outbox.
func (tn Tenant) EnqueueMail(mailer *mail.Mailer, kind mail.Kind, to, owner string) {
	tn.T.Helper()
	err := mailer.Send(tn.T.Context(), mail.Request{
		Kind: kind, Tenant: tn.ID, Owner: owner, To: user.Email(to), Settings: tenant.Settings{Name: "Acme"},
		Link: "https://acme.example/zqxlink", Lifetime: time.Hour,
	})
	if err != nil {
		tn.T.Fatal(err)
	}
}

// BuiltInMail lists the built-in mailbox through an instance.
func (tn Tenant) BuiltInMail(instance int, rawQuery string) *api.Reply {
	tn.T.Helper()
	return tn.Admin().On(tn.Site.Instance(instance)).Under("").Get("/admin/v1/mail?" + rawQuery)
}
