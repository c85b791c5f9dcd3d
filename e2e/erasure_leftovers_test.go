package e2e

import (
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

func TestErasureLeavesNothingInThePlannersStatistics(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 1)
	tn, db, marker := newTenant(t, site).open(), site.Database(t), unique("sampled")
	user := markByPartner(tn, marker)
	tn.newPerson() // A histogram takes two values.
	key := db.Column(`SELECT encode(wrapped, 'hex') FROM data_keys WHERE owner = $1`, tn.stream(user))[0]
	db.Exec(`ANALYZE`)
	tn.Delete(user, "").Want(200)

	samples := map[string][]string{}
	for _, table := range db.Column(`SELECT DISTINCT schemaname || '.' || tablename FROM pg_stats WHERE schemaname ~ '^(public|rollbook)'`) {
		samples[table] = db.Column(`SELECT s::text FROM pg_stats s WHERE schemaname || '.' || tablename = $1`, table)
	}
	same(t, "whether the log's outline was sampled", true, len(holding(samples, tn.id)) > 0)
	same(t, "the tables whose samples hold the user's data", nil, holding(samples, marker))
	same(t, "the tables whose samples hold the user's key", nil, holding(samples, key))
}

func TestErasureReachesMailToAFormerAddress(t *testing.T) {
	tn := newTenant(t, rig.Shared(t)).open()
	issuer := tn.newIssuer()
	for name, createAndMove := range map[string]func(email string) (path string){
		"by a partner": func(email string) string {
			user := tn.create(email)
			tn.Patch(user, object("email", newEmail())).Want(200)
			return user
		},
		"by an ID token": func(email string) (path string) {
			for _, next := range []string{email, newEmail()} {
				token := issuer.Token(oidctest.Claims{Email: next, EmailVerified: true})
				path = "/users/" + tn.bearer(token).Post("/auth/sync", "").Want(200).Text("uid")
			}
			return path
		},
	} {
		former := newEmail()
		link := tn.signUpToken(former)
		tn.Delete(createAndMove(former), "").Want(200)
		same(t, name+": the letters", 0, len(tn.builtInMail(0, "to="+former).Column("messages", "to")))
		tn.visitor().Post(authAPI+"/verify-token", object("token", link)).Want(200).Has("valid", "false")
	}
}
