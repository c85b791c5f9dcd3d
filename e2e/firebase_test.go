package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

// A loopback issuer stands in for Firebase, under Firebase's name, so that no key is fetched from Google.
func TestAPartnersUserSignsInThroughFirebase(t *testing.T) {
	tn, project := newTenant(t, rig.Shared(t)), unique("project-")
	firebase, name := oidctest.Start(t), "https://securetoken.google.com/"+project
	file, publicKey := oidctest.ServiceAccount(t, project)
	settings := tn.admin().With(idempotencyKey, "firebase").Patch("", fmt.Sprintf(`{"firebaseServiceAccount":%s,"issuers":[%s]}`,
		file, object("issuer", name, "audience", project, "jwksUrl", firebase.KeysURL()))).Want(200)
	signer := "signer@" + project + ".example.com"
	settings.Has("firebaseServiceAccount", object("projectId", project, "clientEmail", signer))
	tn.refuses(tn.admin(), "PATCH", "", bad("no key", `{"firebaseServiceAccount":{"project_id":"a","client_email":"b"}}`, "firebaseServiceAccount"))

	created := tn.on(1).Post("/users", newUser(newEmail())).Want(200)
	id := created.Text("uid")
	var claims struct {
		jwt.Claims
		UID string `json:"uid"`
	}
	token, err := jwt.ParseSigned(created.Text("customToken"), []jose.SignatureAlgorithm{jose.RS256})
	if err == nil {
		err = token.Claims(publicKey, &claims)
	}
	if err == nil {
		err = claims.Validate(jwt.Expected{Issuer: signer, Subject: signer, AnyAudience: jwt.Audience{
			"https://identitytoolkit.googleapis.com/google.identity.identitytoolkit.v1.IdentityToolkit",
		}})
	}
	if err != nil || claims.UID != id {
		t.Fatalf("the custom token has the uid %q, want %q: %v", claims.UID, id, err)
	}
	tn.visitor().Post(authAPI+"/custom-token", object("token", created.Text("customToken"))).Want(401)

	// Firebase would trade it for this ID token, which has no email. The project alone tells the tenant.
	holder := anonymous(t, tn.site).With("Authorization", "Bearer "+firebase.Token(oidctest.Claims{
		Issuer: name, Audience: project, Subject: id, Provider: "custom",
	}))
	holder.Get(authAPI+"/me").Want(200).Has("user_id", api.JSON(id))
	holder.Get("/api/user/sessions").Want(200).Has("sessions.0.authType", `"custom"`)
	holder.Get("/api/client/" + tn.id + "/users/" + id).Want(200)

	keyLine := strings.Split(string(file), `\n`)[5]
	same(t, "places that hold the private key", nil, traces(t, tn.site, keyLine))
	for _, reply := range []*api.Reply{settings, tn.admin().Get(""), admin(t, tn.site).Get("/clients")} {
		same(t, "whether a reply shows the private key", false, strings.Contains(string(reply.Want(200).Body), keyLine))
	}
	tn.configure(`{"firebaseServiceAccount":null}`).newPerson()
}
