package clients

import (
	"net/http"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// scene is a tenant that has one of everything, with its optional fields set, so that a loss would show.
type scene struct {
	site        *rig.Installation
	accessToken string
	// ids holds the value of each path variable. The entries that a partner has reviewed are under "reviewed ".
	ids map[string]string
}

func newScene(t *testing.T, site *rig.Installation) scene {
	const organization = `"organization_id":"01900000-0000-7000-8000-000000000001"`
	server := api.New(t, site.Instance(0))
	admin := server.Under("/admin/v1/clients").With("Authorization", "Bearer "+site.Credentials.AdminKey)
	admin.Post("", `{"clientId":"gym"}`).Want(201)
	admin.Patch("/gym", `{"name":"Gym","tokenLifetimeSeconds":600,"selfSignUp":true,"corsOrigins":["https://gym.example"],
		"resetUrl":"https://gym.example/reset","accountTypes":[{"name":"coach","signsIn":true}]}`).Want(200)
	app := admin.Post("/gym/apps", `{"name":"Wiki","kind":"web","redirectUris":["https://gym.example/callback"],
		"postLogoutRedirectUris":["https://gym.example/"]}`).Want(201).Text("appId")
	admin.Post("/gym/apps/"+app+"/rotate-secret", "").Want(200)
	operator := admin.Under("/admin/v1/operators").
		Post("", `{"email":"olga@example.com","name":"Olga","role":"viewer","clients":["gym"]}`).Want(201)

	partner := server.Under("/api/client/gym").With("AdminToken", site.Credentials.AdminKey)
	webhook := partner.Post("/webhooks", `{"url":"https://hooks.invalid/a","eventTypes":["device.*"],"disabled":true}`).Want(201)
	team := partner.Post("/teams", `{"name":"Reds","gender":"mixed","athlete_subscriptions":3,`+organization+`}`).Want(201)
	group := partner.Post("/training-groups", `{"name":"Early",`+organization+`}`).Want(201)
	friend := partner.Post("/users", `{"email":"bob@example.com","password":"correct horse","firstName":"Bob","lastName":"Hill"}`).Want(200)
	created := partner.Post("/users", `{"email":"ada@example.com","password":"correct horse","firstName":"Ada","lastName":"Byron",
		"gender":"FEMALE","birthDate":"1990-12-10","height":170.5,"weight":60,"attributes":{"plan":"pro","visits":[1,2]}}`).Want(200)
	id := created.Text("uid")
	user, account := "/users/"+id, "/accounts/"+id
	partner.Patch(user, `{"locale":"en-GB","photoURL":"https://gym.example/ada.png","phoneNumber":"+44 20 7946 0000",
		"cms":{"status":"active","role":"editor"},"settings":{"lessons":{"skipWarmUp":true,"bookmarkedLessonIds":["l-7"]}}}`).Want(200)
	partner.Patch(user+"/athlete", `{"role":"manager","position":"back","training_status":"inactive",`+organization+`}`).Want(200)
	partner.Post(user+"/records/plays", `{"seconds":540}`).Want(201)
	partner.Put("/teams/"+team.Text("team.id")+"/members/"+id, "").Want(200)
	partner.Post(account+"/access/"+friend.Text("uid"), `{"role":"admin"}`).Want(201)
	partner.Patch(account, `{"type":"coach","verified":true,"flags":["vip"]}`).Want(200)

	signedIn := server.With("X-Client-Id", "gym").Post("/api/v1/auth/custom-token", `{"token":"`+created.Text("customToken")+`"}`).Want(200)
	s := scene{site: site, accessToken: signedIn.Text("access_token")}
	me := server.With("Authorization", "Bearer "+s.accessToken)
	me.Post("/api/profile/complete", `{"bio":"Analyst","location":"London","accountType":"student"}`).Want(200)
	me.Patch("/account", `{"legalName":"Augusta Byron","timezone":"Europe/London","languages":["en"],
		"contactDetails":[{"type":"fax","value":"1"}]}`).Want(200)
	me.Patch("/account/preferences", `{"language":"de","theme":"dark","notificationsEnabled":false,
		"privacy":{"allowDataShare":true,"allowDataDeletion":false},"communication":{"push":{"block":true}}}`).Want(200)
	me.Post("/account/keys", `{"label":"script"}`).Want(201)
	me.Post("/account/org", `{"name":"Engines"}`).Want(201)
	device := me.Post(kit.MobileAPI+"/device/"+uuid.NewString(), kit.WithToken("")).Want(201)
	add := func(list, body string) string { return me.Post("/account/"+list, body).Want(201).Text("id") }

	s.ids = map[string]string{
		"{clientId}": "gym", "{userId}": id, "{accountId}": id, "{granteeId}": friend.Text("uid"), "{collection}": "plays",
		"{webhookId}":       webhook.Text("webhook.id"),
		"{appId}":           app,
		"{operatorId}":      operator.Text("operatorId"),
		"{certificateId}":   device.Text("certificate.id"),
		"{teamId}":          team.Text("team.id"),
		"{trainingGroupId}": group.Text("training_group.id"),

		"{nameId}":           add("names", `{"type":"alias","name":"AAL","language":"en"}`),
		"{identificationId}": add("identifications", `{"type":"passport","issuer":"GB","number":"1","expires":"2040-01-01"}`),
		"{locationId}":       add("locations", `{"type":"home","city":"London","latitude":51.5073509,"longitude":-0.1277583}`),

		"reviewed {nameId}":           add("names", `{"name":"Lovelace"}`),
		"reviewed {identificationId}": add("identifications", `{"type":"licence","number":"2"}`),
	}
	partner.Patch(account+"/names/"+s.ids["reviewed {nameId}"], `{"verified":true,"verifiedSource":"registry"}`).Want(200)
	partner.Patch(account+"/identifications/"+s.ids["reviewed {identificationId}"],
		`{"status":"pending","verifyProvider":"registry","verifyReference":"7"}`).Want(200)
	return s
}

// call aims an operation at the scene, with the credential that its surface takes.
func (s scene) call(t *testing.T, client goClient, id string) call {
	t.Helper()
	o, ok := client.operations[id]
	if !ok {
		t.Fatalf("the document has no operation %s", id)
	}
	request := call{Server: s.site.Instance(0).URL(), Operation: id, Header: http.Header{}}
	isPartners := strings.HasPrefix(o.path, "/api/client/")
	switch {
	case isPartners:
		request.Header.Set("AdminToken", s.site.Credentials.AdminKey)
	case strings.HasPrefix(o.path, "/admin/"):
		request.Header.Set("Authorization", "Bearer "+s.site.Credentials.AdminKey)
	default:
		request.Header.Set("Authorization", "Bearer "+s.accessToken)
	}
	for _, variable := range pathVariable.FindAllString(o.path, -1) {
		value := s.ids[variable]
		if reviewed, ok := s.ids["reviewed "+variable]; ok && isPartners {
			value = reviewed
		}
		if value == "" {
			t.Fatalf("the scene has no %s, which %s needs", variable, id)
		}
		request.PathArgs = append(request.PathArgs, value)
	}
	return request
}
