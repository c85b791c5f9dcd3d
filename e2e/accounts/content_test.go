package accounts

import (
	"fmt"
	"slices"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestAccountDetails(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p, helper := tn.NewPerson(), tn.NewPerson()
	const contacts = `[{"type":"email","value":"desk@example.com","label":"Desk"}]`
	for _, id := range []string{p.ID, p.OpenOrg()} {
		owner, admin := p.ActingFor(id), helper.ActingFor(id).On(tn.Site.Instance(1))
		tn.Grant(id, helper.ID, "admin")
		owner.Patch("/account", `{"phoneNumber":"+15550100","contactDetails":`+contacts+`,"legalName":"Gone"}`).Want(200)
		admin.Patch("/account", `{"name":"Λ","timezone":"Europe/Berlin","birthDate":"1990-01-31","legalName":null}`).Want(200).
			Lacks("email").Lacks("phoneNumber").Lacks("contactDetails")
		admin.Patch("/account", `{"contactDetails":[]}`).Want(403)
		admin.Patch("/account", `{"phoneNumber":null}`).Want(403)
		for _, body := range []string{`{"timezone":"Mars"}`, `{"birthDate":"1990-02-30"}`, `{"languages":["e n"]}`, `{"contactDetails":[{}]}`} {
			owner.Patch("/account", body).Want(400)
		}
		owner.Get("/account").Want(200).Has("contactDetails", contacts).Has("phoneNumber", `"+15550100"`).
			Has("name", `"Λ"`).Has("timezone", `"Europe/Berlin"`).Has("birthDate", `"1990-01-31"`).Lacks("legalName")
	}
	tn.Get(p.Path()).Want(200).Has("user.displayName", `"Λ"`).Has("user.personalInfo.birthDate", `"1990-01-31"`).Has("user.personalInfo.firstName", `"Ada"`)
}

func TestAnAccountsLists(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p := tn.NewPerson()
	lists := []struct{ name, fields, unreviewed, changed, broken string }{
		{"names", `"type":"legal","name":"Ада","language":"ru"`, `,"verified":false`, "name", `{"name":null}`},
		{"identifications", `"type":"passport","issuer":"US","number":"007","issued":"2020-01-01","expires":"2030-01-01"`,
			`,"status":"unverified"`, "number", `{"expires":"2019-01-01"}`},
		{"locations", `"type":"home","label":"A","address":"1 Road","city":"B","region":"C","postalCode":"01","country":"GB","latitude":53.80,"longitude":-1.5`,
			``, "city", `{"latitude":91}`},
	}
	for _, id := range []string{p.ID, p.OpenOrg()} {
		for _, l := range lists {
			owner, list := p.ActingFor(id), "/account/"+l.name
			owner.Post(list, `{}`).Want(400)
			added := owner.Post(list, "{"+l.fields+"}").Want(201)
			added.Is(fmt.Sprintf(`{"id":%q,"createdAt":%q,%s%s}`, added.Text("id"), added.Text("createdAt"), l.fields, l.unreviewed))
			one := list + "/" + added.Text("id")
			owner.Patch(one, l.broken).Want(400)
			owner.Patch(one, `{"verified":true,"status":"verified"}`).Want(400)
			changed := owner.Patch(one, kit.Object(l.changed, "X")).Want(200).Has(l.changed, `"X"`).Has("type", api.JSON(added.At("type")))
			owner.On(tn.Site.Instance(1)).Get(one).Want(200).Is(string(changed.Body))
			tn.Get("/accounts/"+id).Want(200).Has("account."+l.name, "["+string(changed.Body)+"]")
			owner.Delete(one, "").Want(204)
			owner.Get(one).Want(404)
			owner.Get(list).Want(200).Is(`[]`)
		}
	}
}

func TestAPartnerVerifiesNamesAndIdentifications(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p, other := tn.NewPerson(), tn.NewPerson()
	scan := kit.Upload(p.Client, "passport", "a.pdf", kit.PDF).Want(200).Text("user.documents.0.id")
	passport := kit.Object("type", "passport", "number", "1", "image", scan)
	other.Post("/account/identifications", passport).Want(400)
	paper := "/identifications/" + p.Post("/account/identifications", passport).Want(201).Has("image", kit.Object("userId", p.ID, "documentId", scan)).Text("id")
	name := "/names/" + p.Post("/account/names", kit.Object("name", "Ada")).Want(201).Text("id")
	kit.Same(t, "the scan", kit.PDF, string(tn.Get(p.Path()+"/documents/"+scan).Want(200).Body))

	tn.Patch("/accounts/"+p.ID+name, `{"verified":true,"verifiedSource":"registry"}`).Want(200)
	tn.Patch("/accounts/"+p.ID+paper, kit.Object("status", "verified", "verifyProvider", "registry", "verifyReference", "7")).Want(200)
	p.Get("/account"+name).Want(200).Has("verified", "true").Has("verifiedSource", `"registry"`)
	p.Get("/account"+paper).Want(200).Has("status", `"verified"`).Has("verifyReference", `"7"`).Text("reviewedAt")

	p.Patch("/account"+name, kit.Object("name", "Grace")).Want(200).Has("verified", "false").Lacks("verifiedSource")
	p.Patch("/account"+paper, kit.Object("number", "2")).Want(200).Has("status", `"unverified"`).Lacks("reviewedAt")
}

func TestAccountPreferencesAreTheUsers(t *testing.T) {
	p := kit.NewTenant(t, rig.Shared(t)).NewPerson()
	p.Patch("/account/preferences", `{"language":"fr","privacy":{"allowDataShare":true},
		"communication":{"sms":{"default":true,"level":"Security","channels":["news"]},"push":{"allow":false}}}`).Want(200)
	p.Post("/api/user/preferences", kit.Object("theme", "dark")).Want(200)
	p.OnInstance(1).Get("/account/preferences").Want(200).Is(`{"communicationMethod":"sms","language":"fr","theme":"dark","notificationsEnabled":true,
		"communication":{
			"email":{"default":false,"allow":true,"block":false,"level":"all","channels":[]},
			"sms":{"default":true,"allow":true,"block":false,"level":"security","channels":["news"]},
			"push":{"default":false,"allow":false,"block":false,"level":"all","channels":[]}},
		"privacy":{"allow":false,"block":false,"allowDataCollection":false,"allowDataShare":true,"allowDataAnonymize":false,"allowDataDeletion":false}}`)
	p.Patch("/account/preferences", `{"communication":{"sms":null},"privacy":null}`).Want(200).
		Has("communication.sms.level", `"all"`).Has("privacy.allowDataShare", "false").Has("communication.push.allow", "false")
	p.Patch("/account/preferences", `{"communication":null}`).Want(200).Has("communication.push.allow", "true")
	p.ActingFor(p.OpenOrg()).Get("/account/preferences").Want(404)
}

func TestAccountSessions(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p := tn.NewPerson()
	browser := p.Browser()
	kit.NewDevice(p.Client, "push-1")
	list := p.OnInstance(1).Get("/account/sessions").Want(200)
	own := slices.Index(list.Column("", "deviceToken"), "push-1")
	list.Has(fmt.Sprint(own), fmt.Sprintf(`{"id":%q,"authType":"custom_token","deviceType":"ios","deviceToken":"push-1","location":"127.0.0.1",
		"status":"active","activatedAt":%q,"current":true}`, list.Text("1.id"), list.Text("1.activatedAt")))

	p.Delete("/account/sessions/"+list.Text("0.id"), "").Want(204)
	browser.On(tn.Site.Instance(1)).Get("/account").Want(401)
	p.Get("/account/sessions").Want(200).Has("0.status", `"inactive"`).Text("0.inactiveAt")
	p.ActingFor(p.OpenOrg()).Get("/account/sessions").Want(200).Is(`[]`)
}
