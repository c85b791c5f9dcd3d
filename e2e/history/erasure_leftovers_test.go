package history

import (
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

func TestErasureLeavesNothingInThePlannersStatistics(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 1)
	tn, db, marker := kit.NewTenant(t, site).AllowSignUp(), site.Database(t), kit.Unique("sampled")
	user := kit.MarkByPartner(tn, marker)
	tn.NewPerson() // A histogram takes two values.
	key := db.Column(`SELECT encode(wrapped, 'hex') FROM data_keys WHERE owner = $1`, tn.Stream(user))[0]
	db.Exec(`ANALYZE`)
	tn.Delete(user, "").Want(200)

	samples := map[string][]string{}
	for _, table := range db.Column(`SELECT DISTINCT schemaname || '.' || tablename FROM pg_stats WHERE schemaname ~ '^(public|rollbook)'`) {
		samples[table] = db.Column(`SELECT s::text FROM pg_stats s WHERE schemaname || '.' || tablename = $1`, table)
	}
	kit.Same(t, "whether the log's outline was sampled", true, len(kit.TablesContaining(samples, tn.ID)) > 0)
	kit.Same(t, "the tables whose samples hold the user's data", nil, kit.TablesContaining(samples, marker))
	kit.Same(t, "the tables whose samples hold the user's key", nil, kit.TablesContaining(samples, key))
}

func TestErasureReachesMailToAFormerAddress(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t)).AllowSignUp()
	issuer := tn.NewIssuer()
	for name, createAndMove := range map[string]func(email string) (path string){
		"by a partner": func(email string) string {
			user := tn.Create(email)
			tn.Patch(user, kit.Object("email", kit.NewEmail())).Want(200)
			return user
		},
		"by an ID token": func(email string) (path string) {
			for _, next := range []string{email, kit.NewEmail()} {
				token := issuer.Token(oidctest.Claims{Email: next, EmailVerified: true})
				path = "/users/" + tn.Bearer(token).Post("/auth/sync", "").Want(200).Text("uid")
			}
			return path
		},
	} {
		former := kit.NewEmail()
		link := tn.SignUpToken(former)
		tn.Delete(createAndMove(former), "").Want(200)
		kit.Same(t, name+": the letters", 0, len(tn.BuiltInMail(0, "to="+former).Column("messages", "to")))
		tn.Visitor().Post(kit.AuthAPI+"/verify-token", kit.Object("token", link)).Want(200).Has("valid", "false")
	}
}
