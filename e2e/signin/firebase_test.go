package signin

import (
	"fmt"
	"strings"
	"testing"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

// A loopback issuer stands in for Firebase, under Firebase's name, so that no key is fetched from Google.
func TestAPartnersUserSignsInThroughFirebase(t *testing.T) {
	tn, project := kit.NewTenant(t, rig.Shared(t)), kit.Unique("project-")
	firebase, name := oidctest.Start(t), "https://securetoken.google.com/"+project
	file, publicKey := oidctest.ServiceAccount(t, project)
	settings := tn.Admin().With(kit.IdempotencyKey, "firebase").Patch("", fmt.Sprintf(`{"firebaseServiceAccount":%s,"issuers":[%s]}`,
		file, kit.Object("issuer", name, "audience", project, "jwksUrl", firebase.KeysURL()))).Want(200)
	signer := "signer@" + project + ".example.com"
	settings.Has("firebaseServiceAccount", kit.Object("projectId", project, "clientEmail", signer))
	tn.Refuses(tn.Admin(), "PATCH", "", kit.Bad("no key", `{"firebaseServiceAccount":{"project_id":"a","client_email":"b"}}`, "firebaseServiceAccount"))

	created := tn.OnInstance(1).Post("/users", kit.NewUser(kit.NewEmail())).Want(200)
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
	tn.Visitor().Post(kit.AuthAPI+"/custom-token", kit.Object("token", created.Text("customToken"))).Want(401)

	// Firebase would trade it for this ID token, which has no email. The project alone tells the tenant.
	holder := kit.Anonymous(t, tn.Site).With("Authorization", "Bearer "+firebase.Token(oidctest.Claims{
		Issuer: name, Audience: project, Subject: id, Provider: "custom",
	}))
	holder.Get(kit.AuthAPI+"/me").Want(200).Has("user_id", api.JSON(id))
	holder.Get("/api/user/sessions").Want(200).Has("sessions.0.authType", `"custom"`)
	holder.Get("/api/client/" + tn.ID + "/users/" + id).Want(200)

	keyLine := strings.Split(string(file), `\n`)[5]
	kit.Same(t, "places that hold the private key", nil, kit.Traces(t, tn.Site, keyLine))
	for _, reply := range []*api.Reply{settings, tn.Admin().Get(""), kit.Admin(t, tn.Site).Get("/clients")} {
		kit.Same(t, "whether a reply shows the private key", false, strings.Contains(string(reply.Want(200).Body), keyLine))
	}
	tn.Configure(`{"firebaseServiceAccount":null}`).NewPerson()
}
