package console

import (
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestTextsAreEditedAndPreviewed(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	o := tn.SignInToConsole(tn.Site.Credentials.AdminKey)
	const form = "/texts?language=it"

	o.Open(form)("mail_code_subject", "{code}").Want(400).Says("unknown placeholder {code}")
	o.Submit(form, "mail_code_subject", "Il tuo codice", "field_email", "Posta")
	o.Get("/previews?item=mail/code&language=it").Want(200).Says("Il tuo codice")
	kit.Mentions(t, o.Get("/previews/frame?item=page/reset&language=it").Want(200).HTML, "Posta")
	o.Submit(form, "field_email", "")
	tn.Admin().Get("").Has("texts", `{"it": {"mail.code.subject": "Il tuo codice"}}`)

	for _, item := range o.Get("/previews").All(`<option[^>]*>(\w+/[^<]+)`) {
		kit.Mentions(t, o.Get("/previews/frame?language=de&item="+item).Want(200).HTML, `<html lang="de"`)
	}
	o.Get("/previews?item=mail/other").Want(404)
}
