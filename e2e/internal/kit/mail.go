package kit

import (
	"time"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/internal/mail"
)

func (tn Tenant) EnqueueMail(post *mail.Mailer, kind mail.Kind, to, owner string) {
	tn.T.Helper()
	err := post.Send(tn.T.Context(), mail.Request{
		Kind: kind, Tenant: tn.ID, Owner: owner, To: user.Email(to), Service: "Acme",
		Link: "https://acme.example/zqxlink", Lifetime: time.Hour,
	})
	if err != nil {
		tn.T.Fatal(err)
	}
}

func (tn Tenant) BuiltInMail(instance int, rawQuery string) *api.Reply {
	tn.T.Helper()
	return tn.Admin().On(tn.Site.Instance(instance)).Under("").Get("/admin/v1/mail?" + rawQuery)
}
