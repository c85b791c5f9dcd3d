package partner

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

func TestAnImportedUserKeepsWhatTheyBring(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	issuer := tn.NewIssuer()
	const id = "auth0|5f7c 100%"
	tn.Import(
		fmt.Sprintf(`{"uid":%q,"email":" Ada@Example.com","emailVerified":true,"createdAt":"2019-03-04T06:06:07.0089+01:00",
			"personalInfo":{"firstName":"Ada","lastName":"Quill"},"attributes":{"zip":"01067","n":750727362669608961},
			"identities":[%s]}`, id, kit.Object("issuer", issuer.URL(), "subject", "ada")),
		fmt.Sprintf(`{"uid":"off","email":"off@example.com","disabled":true,"passwordHash":%q}`, kit.PasswordHash()),
		`{"email":"bare@example.com"}`,
	).Lacks("notes")

	tn.OnInstance(1).Get("/users/"+url.PathEscape(id)).Want(200).Has("user.uid", api.JSON(id)).Has("user.emailVerified", "true").
		Has("user.displayName", `"Ada Quill"`).Has("user.createdAt", `"2019-03-04T05:06:07.008Z"`).
		Has("user.attributes", `{"zip":"01067","n":750727362669608961}`)
	tn.Finds(kit.Query("search", "quill"), "Ada@Example.com")
	holder := tn.Bearer(issuer.Token(oidctest.Claims{Subject: "ada"}))
	holder.Get(kit.AuthAPI+"/me").Want(200).Has("user_id", api.JSON(id))
	holder.Get("/account").Want(200)
	holder.Get(kit.MobileAPI + "/user/" + url.PathEscape(id)).Want(200)

	tn.Login("off@example.com", kit.Password).Want(403)
	tn.Login("bare@example.com", kit.Password).Want(401)
	tn.Visitor().Post(kit.AuthAPI+"/password-reset/confirm", kit.Object("token", tn.ResetToken("bare@example.com"), "new_password", kit.Password)).Want(200)
	tn.Post("/users", kit.NewUser("ADA@example.com")).Want(409)
}

func TestImportedPasswordsSignInAndAreRehashed(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := kit.NewTenant(t, rig.Shared(t))
	// These are known answers of Openwall's bcrypt, of Argon2's reference implementation, and of RFC 6070.
	for id, known := range map[string][2]string{
		"bcrypt": {"U*U", "$2a$05$CCCCCCCCCCCCCCCCCCCCC.E5YPO9kmyuRGyh0XouQYb4YMJKvyOeW"},
		"argon2": {"password", "$argon2i$v=19$m=256,t=2,p=1$c29tZXNhbHQ$iekCn0Y3spW+sCcFanM2xBT63UP2sghkUoHLIUpWRS8"},
		"pbkdf2": {"password", "$pbkdf2-sha1$i=4096$c2FsdA$SwB5AbdlSJq+rUnZJvch0GWkKcE"},
	} {
		email := id + "@example.com"
		tn.Import(kit.Object("uid", id, "email", email, "passwordHash", known[1]))
		tn.Login(email, "wrong").Want(401)
		tn.Login(email, known[0]).Want(200)
	}
	tn.Import(kit.Object("uid", "clear", "email", "clear@example.com", "password", " short"))
	export := string(tn.Admin().Get("/export?hashes=true").Want(200).Body)
	kit.Same(t, "hashes of ours in "+export, 4, strings.Count(export, `"passwordHash":"$argon2id$v=19$m=19456,t=2,p=1$`))
	tn.Login("clear@example.com", " short").Want(200)
	kit.Same(t, "whether a plain export has a password", false, strings.Contains(string(tn.Admin().Get("/export").Want(200).Body), "password"))
	history := string(tn.Get("/events").Want(200).Body)
	kit.Same(t, "whether history shows a hash", false, strings.Contains(history, "$") || strings.Contains(history, "fingerprint"))
}

func TestABadRowFailsAlone(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	tn.Create("here@example.com")
	tn.Import(`{"uid":"old","email":"old@example.com","username":"old","identities":[{"issuer":"https://id.example.com","subject":"1"}]}`)
	var rows, want []string
	for _, c := range [][2]string{
		{`{"email":"first@example.com"}`, "imported"},
		{`{"email":"HERE@example.com"}`, "a user with this email already exists"},
		{`{"uid":"old","email":"new@example.com"}`, "a user with this id already exists"},
		{`{"uid":"old","email":"old@example.com","displayName":"Changed"}`, "present"},
		{`{"uid":"a","identities":[{"issuer":"https://id.example.com","subject":"1"}]}`, "another user has this outside identity"},
		{`{"uid":"b/c"}`, "uid must be at most 255 bytes, without a slash or a control character, and more than dots"},
		{`{"uid":"d","createdAt":"2999-01-01T00:00:00Z"}`, "createdAt must be between 1900 and now"},
		{`{"uid":"d","createdAt":"yesterday"}`, "createdAt must be a time such as 2026-01-15T09:00:00Z"},
		{`{"uid":"e","displayName":7}`, "displayName must not be a number"},
		{`{"uid":"f","colour":"red"}`, "colour is not a field"},
		{`{"uid":"g","attributes":{"a":"\ud800"}}`, "attributes.a must not contain a lone surrogate"},
		{`{"uid":"h","passwordHash":"5f4dcc3b"}`, "passwordHash must be a bcrypt, argon2, PBKDF2, scrypt, SHA-crypt, MD5-crypt, phpass, ASP.NET Identity or LDAP hash"},
		{`{"uid":"i","displayName":"` + strings.Repeat("x", 2<<20) + `"}`, "one user may take at most 2097152 bytes of JSON"},
		{`{"displayName":"Nobody"}`, "email is required, unless there is a uid, a username, an identity or a phone number"},
		{`{"email":"last@example.com"}`, "imported"},
	} {
		rows, want = append(rows, c[0]), append(want, c[1])
	}
	tn.UnchangedBy(func() {
		kit.Same(t, "a dry run", want, kit.ImportOutcomes(tn.Admin().Post("/import?dryRun=true", kit.BatchOf(rows...))))
	})
	kit.Same(t, "the import", want, kit.ImportOutcomes(tn.Admin().Post("/import", kit.BatchOf(rows...))))
	tn.Finds("/users", "here@example.com", "old@example.com", "first@example.com", "last@example.com")

	tn.UnchangedBy(func() {
		kit.Same(t, "a name", []string{"this username is taken"}, kit.ImportOutcomes(tn.Admin().Post("/import", kit.BatchOf(`{"uid":"j","username":"OLD"}`))))
		tn.Admin().Post("/import", `{"users":[{"uid":"k"},{"uid":NaN}]}`).Want(400).Says("users.1, after byte 21")
		for _, body := range []string{`{"users":[{"uid":"k"}],"dryRun":true}`, `{"users":[{"uid":"k"}]}{}`, `[]`, ``} {
			tn.Admin().Post("/import", body).Want(400)
		}
		tn.Admin().Post("/import", kit.BatchOf(slices.Repeat([]string{`{"uid":"k"}`}, 1001)...)).Want(413)
		tn.Admin().Post("/import", kit.BatchOf(slices.Repeat([]string{`{"uid":"k","password":"x"}`}, 33)...)).Want(413)
	})
	kit.Admin(t, tn.Site).Post("/clients/nobody/import", kit.BatchOf()).Want(404)
	kit.Admin(t, tn.Site).Get("/clients/nobody/export").Want(404)
}

func TestAnImportAddsNoUserTwice(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	var rows []string
	for i := range 20 {
		rows = append(rows, fmt.Sprintf(`{"email":"n%d@example.com"}`, i), fmt.Sprintf(`{"uid":"u%d","email":"u%d@example.com"}`, i, i))
	}
	outcomes := map[string]int{}
	for _, report := range kit.Concurrently(2, func(i int) *api.Reply {
		return tn.Admin().On(tn.Site.Instance(i)).Post("/import", kit.BatchOf(rows...))
	}) {
		for _, verdict := range kit.ImportOutcomes(report) {
			outcomes[verdict]++
		}
	}
	kit.Same(t, "two imports at once", map[string]int{"imported": 40, "present": 40}, outcomes)

	derived := tn.Get(kit.Query("email", "n0@example.com")).Want(200).Text("user.uid")
	tn.Patch("/users/"+derived, `{"email":"moved@example.com"}`).Want(200)
	tn.Delete("/users/u0", `{"deleteUserData":true}`).Want(200)
	tn.UnchangedBy(func() {
		kit.Same(t, "a later import", []string{"present", "this user was deleted, and an import does not bring them back"},
			kit.ImportOutcomes(tn.Admin().Post("/import", kit.BatchOf(rows[:2]...))))
	})

	kit.Same(t, "rows that share a key",
		[]string{"imported", "present", "a user with this email already exists", "a user with this id already exists"},
		kit.ImportOutcomes(tn.Admin().Post("/import", kit.BatchOf(
			`{"uid":"x","email":"x@example.com"}`, `{"uid":"x","email":"X@example.com"}`,
			`{"uid":"y","email":"x@example.com"}`, `{"uid":"x","email":"z@example.com"}`))))

	org := tn.Post("/accounts", kit.Object("ownerId", "x")).Want(201).Text("account.uid")
	kit.Same(t, "a row with an organisation's id", []string{"a shared account has this id"},
		kit.ImportOutcomes(tn.Admin().Post("/import", kit.BatchOf(kit.Object("uid", org)))))
}

// The site is its own, so that the server still guesses that a large batch is all new.
func TestALargeBatchWithUsersWhoAreHereTakesTheRest(t *testing.T) {
	t.Parallel()
	tn := kit.NewTenant(t, rig.New(t, 1))
	tn.Import(`{"uid":"holder","email":"u7@example.com"}`, `{"uid":"u9","email":"u9@example.com"}`)
	var rows []string
	for i := range 100 {
		rows = append(rows, fmt.Sprintf(`{"uid":"u%d","email":"u%d@example.com"}`, i, i))
	}
	want := slices.Repeat([]string{"imported"}, len(rows))
	want[7], want[9] = "a user with this email already exists", "present"
	kit.Same(t, "the verdicts", want, kit.ImportOutcomes(tn.Admin().Post("/import", kit.BatchOf(rows...))))
	tn.Get("/users?limit=1&includeTotal=true").Want(200).Has("total", "100")
}

func TestAnImportTellsWhatItLeftOut(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	for row, want := range map[string]string{
		`{"uid":"a","identities":[{"issuer":"firebase","subject":"a"}]}`: "trusts no Firebase project",
		`{"uid":"b@example.com"}`: "stays in the log",
	} {
		if note := tn.Import(row).Text("notes.0"); !strings.Contains(note, want) {
			t.Errorf("%s got the note %q", row, note)
		}
	}
}
