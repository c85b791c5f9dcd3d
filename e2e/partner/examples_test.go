package partner

import (
	"fmt"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// TestPartnerWalkthrough follows the partner API's own examples, from a token to a delete.
func TestPartnerWalkthrough(t *testing.T) {
	site := rig.Shared(t)
	tn := kit.NewTenant(t, site)
	token := kit.Anonymous(t, site).Post("/api/client/token/", fmt.Sprintf(`{"clientId":%q,"clientSecret":%q}`, tn.ID, tn.Secret)).
		Want(200).Text("token")
	partner := tn.As("ClientToken", token)

	const attributes = `{"course":"tai-chi-2","venue":"Harbour Hall","since":"2025-03-09","alerts":{"sms":true,"language":"pt"}}`
	created := partner.Post("/users", `{"email":"mina@example.com","password":"secret","firstName":"Mina","lastName":"Reyes",
		"gender":"FEMALE","birthDate":"1948-02-29","height":158,"weight":61,"activityLevel":"MEDIUM","fitnessLevel":"BEGINNER",
		"attributes":`+attributes+`}`).Want(200)
	id, at := created.Text("uid"), created.Text("user.createdAt")
	mina := fmt.Sprintf(`{"uid":%q,"email":"mina@example.com","emailVerified":false,"status":"active","displayName":"Mina Reyes",
		"personalInfo":{"firstName":"Mina","lastName":"Reyes","gender":"FEMALE","birthDate":"1948-02-29","height":158,"weight":61,
			"activityLevel":"MEDIUM","fitnessLevel":"BEGINNER"},
		"player":{"status":"active"},"attributes":%s,"createdAt":%[3]q,"updatedAt":%[3]q}`, id, attributes, at)
	created.Has("user", mina)
	user := "/users/" + id

	partner.Get(user).Want(200).Is(`{"user":` + mina + `}`)
	partner.Get("/users?email=mina@example.com").Want(200).Is(`{"user":` + mina + `}`)
	partner.Get("/users?email=nobody@example.com").Want(200).Is(`{"user":null}`)
	for _, path := range []string{
		"/users", "/users?userType=player", "/users?search=reyes", "/users?sortBy=email&sortDesc=true&limit=10&offset=0",
		"/users?attributeKey=course&attributeValue=tai-chi-2", "/users?attributeKey=venue&attributeValue=Harbour%20Hall",
	} {
		partner.Get(path).Want(200).Is(`{"users":[` + mina + `],"nextCursor":null}`)
	}
	partner.Get("/users?userType=cms").Want(200).Is(`{"users":[],"nextCursor":null}`)
	partner.Post("/users", kit.NewUser("mina@example.com")).Want(409)

	partner.Patch(user, `{"attributes":{"course":"tai-chi-3","visits":15}}`).Want(200).Is(`{"success":true}`)
	partner.Get(user).Want(200).Has("user.attributes",
		`{"course":"tai-chi-3","visits":15,"venue":"Harbour Hall","since":"2025-03-09","alerts":{"sms":true,"language":"pt"}}`)
	tn.Finds(kit.Query("attributeKey", "course", "attributeValue", "tai-chi-2"))
	tn.Finds(kit.Query("attributeKey", "course", "attributeValue", "tai-chi-3"), "mina@example.com")

	kit.NewTenant(t, site).As("ClientToken", token).Get("/users").Want(401).Is(`{"error":"Token clientId does not match request clientId"}`)

	partner.Delete(user, "").Want(200).Is(`{"success":true,"deletedUserData":true}`)
	partner.Get(user).Want(404)
}
