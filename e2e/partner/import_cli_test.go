package partner

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

func fileOf(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "users")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// tenantCommand starts a subcommand for the tenant.
func tenantCommand(tn kit.Tenant, args ...string) rig.Command {
	return kit.CommandLine(tn.T, tn.Site)(append(args, "--client", tn.ID)...)
}

func lastLine(output string) string {
	output = strings.TrimSpace(output)
	return output[strings.LastIndex(output, "\n")+1:]
}

// The hash and its parameters are the known answer in the README of firebase/scrypt.
func TestAFirebaseUserSignsInWithTheOldPassword(t *testing.T) {
	tn, project := kit.NewTenant(t, rig.Shared(t)), kit.Unique("project-")
	firebase, name := oidctest.Start(t), "https://securetoken.google.com/"+project
	tn.Configure(fmt.Sprintf(`{"issuers":[%s]}`, kit.Object("issuer", name, "audience", project, "jwksUrl", firebase.KeysURL())))
	file := fileOf(t, `{"users": [{"localId": "kYi4EvWQlQTKSfnJ3dRSP6IH3ed2", "email": "user1@example.com", "emailVerified": true,
		"passwordHash": "lSrfV15cpx95/sZS2W9c9Kp6i/LVgQNDNC/qzrCnh1SAyZvqmZqAjTdn3aoItz+VHjoZilo78198JAdRuid5lQ==",
		"salt": "42xEC+ixf3L2lw==", "createdAt": "1508893925000"}]}`)
	kit.Same(t, "whether a run with no parameters names them", true, strings.Contains(tenantCommand(tn, "import", file).Refusal(), "--hash-key"))
	kit.Same(t, "the summary", "Imported 1 user.", lastLine(tenantCommand(tn, "import", file, "--salt-separator", "Bw==", "--rounds", "8", "--mem-cost", "14",
		"--hash-key", "jxspr8Ki0RYycVU8zykbdLGjFQ3McFUH0uiiTvC8pVMXAn210wjLNmdZJzxUECKbm0QsEmYUSDzZvpjeJ9WmXA==").Output()))

	const id = "kYi4EvWQlQTKSfnJ3dRSP6IH3ed2"
	tn.Get("/users/"+id).Want(200).Has("user.createdAt", `"2017-10-25T01:12:05.000Z"`).Has("user.emailVerified", "true")
	tn.Login("user1@example.com", "user2password").Want(401)
	tn.Login("user1@example.com", "user1password").Want(200).Has("user_id", api.JSON(id))
	kit.Same(t, "whether the hash is now ours", true, strings.Contains(tenantCommand(tn, "export", "--hashes").Output(), `"$argon2id$`))
	tn.Login("user1@example.com", "user1password").Want(200)
	tn.Bearer(firebase.Token(oidctest.Claims{Issuer: name, Audience: project, Subject: id})).
		Get(kit.AuthAPI+"/me").Want(200).Has("user_id", api.JSON(id))
}

func TestTheImportCommandNamesBadLinesAndTakesTheRest(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := kit.NewTenant(t, rig.Shared(t))
	issuer := tn.NewIssuer()
	const members = "uid,email,first name,zip\n1,ada@example.com,Ada,01067\n2,%s,Bo,\n\n3,%s,Cy,\n4,di@example.com,Di,\n"
	faulty := fileOf(t, fmt.Sprintf(members, "bo", "ADA@example.com"))
	const end = "\nrollbook: 2 rows refused; correct the file and run this again, which adds no user twice"

	tn.UnchangedBy(func() {
		kit.Same(t, "a dry run", "line 3: email must be a valid email address\nline 5: has the same email as line 2"+end,
			tenantCommand(tn, "import", faulty, "--dry-run").Refusal())
	})
	kit.Same(t, "the import", "line 3: email must be a valid email address\nline 5: a user with this email already exists"+end,
		tenantCommand(tn, "import", faulty, "--issuer", issuer.URL()).Refusal())
	tn.Finds("/users", "ada@example.com", "di@example.com")
	tn.Get("/users/1").Want(200).Has("user.attributes", `{"zip":"01067"}`)
	tn.Bearer(issuer.Token(oidctest.Claims{Subject: "4"})).Get(kit.AuthAPI+"/me").Want(200).Has("user_id", `"4"`)

	mended := fileOf(t, fmt.Sprintf(members, "bo@example.com", "cy@example.com"))
	kit.Same(t, "a second run", "Imported 2 users; 2 already here.", lastLine(tenantCommand(tn, "import", mended).Output()))
	kit.Same(t, "an unknown client", "rollbook: client not found", kit.CommandLine(t, tn.Site)("import", mended, "--client", "nobody").Refusal())
}

func TestAnImportGoesOnAfterTheServerIsKilled(t *testing.T) {
	t.Parallel()
	const count = 2100
	site := rig.New(t, 1)
	tn, db := kit.NewTenant(t, site), site.Database(t)
	var members strings.Builder
	members.WriteString("email\n")
	for i := range count {
		fmt.Fprintf(&members, "n%d@example.com\n", i)
	}
	file := fileOf(t, members.String())

	// No batch is answered while nothing is projected, so the crash comes before the last is sent.
	release := db.BlockProjections()
	first := tenantCommand(tn, "import", file)
	rig.Eventually(t, "a user is stored", func() bool {
		keys := db.Column(`SELECT owner FROM data_keys WHERE owner LIKE 'user/%' LIMIT 20`)
		return slices.ContainsFunc(keys, func(stream string) bool { return len(site.Events(t, stream)) > 0 })
	})
	site.Instance(0).Kill()
	release()
	first.Refusal()
	site.Instance(0).Start()

	var imported, present int
	summary := lastLine(tenantCommand(tn, "import", file).Output())
	if _, err := fmt.Sscanf(summary, "Imported %d users; %d already here.", &imported, &present); err != nil || imported+present != count {
		t.Errorf("the second run said %q", summary)
	}
	tn.OnInstance(0).Get("/users?limit=1&includeTotal=true").Want(200).Has("total", fmt.Sprint(count))
	kit.Same(t, "the lines of an export", count, strings.Count(tenantCommand(tn, "export").Output(), "\n"))
}

func TestTheExportCommandsFilesImportAgain(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	site := rig.Shared(t)
	from, viaLines, viaTable := kit.NewTenant(t, site), kit.NewTenant(t, site), kit.NewTenant(t, site)
	from.Import(wholeUser, `{"uid":"-1","email":"f@example.com","displayName":"=HYPERLINK(\"x\")","personalInfo":{"firstName":"@A","lastName":"'+B"}}`)

	lines := tenantCommand(from, "export", "--hashes").Output()
	tenantCommand(viaLines, "import", fileOf(t, lines)).Output()
	kit.Same(t, "the JSON lines of the copy", lines, tenantCommand(viaLines, "export", "--hashes").Output())

	table := tenantCommand(from, "export", "--format", "csv", "--hashes").Output()
	rows, err := csv.NewReader(strings.NewReader(table)).ReadAll()
	if err != nil || len(rows) != 3 {
		t.Fatalf("%v in %s", err, table)
	}
	kit.Same(t, "cells that would be formulas", []string{"'-1", "f@example.com", "false", "false", `'=HYPERLINK("x")`, "'@A", "''+B"}, rows[2][:7])
	tenantCommand(viaTable, "import", fileOf(t, table)).Output()
	kit.Same(t, "the table of the copy", table, tenantCommand(viaTable, "export", "--format", "csv", "--hashes").Output())

	for _, format := range []string{"jsonl", "csv"} {
		kit.Same(t, "whether a hash is in plain "+format, false, strings.Contains(tenantCommand(from, "export", "--format", format).Output(), kit.BcryptHash))
	}
}
