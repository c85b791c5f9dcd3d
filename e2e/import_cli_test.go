package e2e

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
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

// command starts a subcommand for the tenant.
func (tn tenant) command(args ...string) rig.Command {
	return commandLine(tn.t, tn.site)(append(args, "--client", tn.id)...)
}

func lastLine(output string) string {
	output = strings.TrimSpace(output)
	return output[strings.LastIndex(output, "\n")+1:]
}

// The hash and its parameters are the known answer in the README of firebase/scrypt.
func TestAFirebaseUserSignsInWithTheOldPassword(t *testing.T) {
	tn, project := newTenant(t, rig.Shared(t)), unique("project-")
	firebase, name := oidctest.Start(t), "https://securetoken.google.com/"+project
	tn.configure(fmt.Sprintf(`{"issuers":[%s]}`, object("issuer", name, "audience", project, "jwksUrl", firebase.KeysURL())))
	file := fileOf(t, `{"users": [{"localId": "kYi4EvWQlQTKSfnJ3dRSP6IH3ed2", "email": "user1@example.com", "emailVerified": true,
		"passwordHash": "lSrfV15cpx95/sZS2W9c9Kp6i/LVgQNDNC/qzrCnh1SAyZvqmZqAjTdn3aoItz+VHjoZilo78198JAdRuid5lQ==",
		"salt": "42xEC+ixf3L2lw==", "createdAt": "1508893925000"}]}`)
	same(t, "whether a run with no parameters names them", true, strings.Contains(tn.command("import", file).Refusal(), "--hash-key"))
	same(t, "the summary", "Imported 1 user.", lastLine(tn.command("import", file, "--salt-separator", "Bw==", "--rounds", "8", "--mem-cost", "14",
		"--hash-key", "jxspr8Ki0RYycVU8zykbdLGjFQ3McFUH0uiiTvC8pVMXAn210wjLNmdZJzxUECKbm0QsEmYUSDzZvpjeJ9WmXA==").Output()))

	const id = "kYi4EvWQlQTKSfnJ3dRSP6IH3ed2"
	tn.Get("/users/"+id).Want(200).Has("user.createdAt", `"2017-10-25T01:12:05.000Z"`).Has("user.emailVerified", "true")
	tn.login("user1@example.com", "user2password").Want(401)
	tn.login("user1@example.com", "user1password").Want(200).Has("user_id", api.JSON(id))
	same(t, "whether the hash is now ours", true, strings.Contains(tn.command("export", "--hashes").Output(), `"$argon2id$`))
	tn.login("user1@example.com", "user1password").Want(200)
	tn.bearer(firebase.Token(oidctest.Claims{Issuer: name, Audience: project, Subject: id})).
		Get(authAPI+"/me").Want(200).Has("user_id", api.JSON(id))
}

func TestTheImportCommandNamesBadLinesAndTakesTheRest(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	tn := newTenant(t, rig.Shared(t))
	issuer := tn.newIssuer()
	const members = "uid,email,first name,zip\n1,ada@example.com,Ada,01067\n2,%s,Bo,\n\n3,%s,Cy,\n4,di@example.com,Di,\n"
	faulty := fileOf(t, fmt.Sprintf(members, "bo", "ADA@example.com"))
	const end = "\nrollbook: 2 rows refused; correct the file and run this again, which adds no user twice"

	tn.unchangedBy(func() {
		same(t, "a dry run", "line 3: email must be a valid email address\nline 5: has the same email as line 2"+end,
			tn.command("import", faulty, "--dry-run").Refusal())
	})
	same(t, "the import", "line 3: email must be a valid email address\nline 5: a user with this email already exists"+end,
		tn.command("import", faulty, "--issuer", issuer.URL()).Refusal())
	tn.finds("/users", "ada@example.com", "di@example.com")
	tn.Get("/users/1").Want(200).Has("user.attributes", `{"zip":"01067"}`)
	tn.bearer(issuer.Token(oidctest.Claims{Subject: "4"})).Get(authAPI+"/me").Want(200).Has("user_id", `"4"`)

	mended := fileOf(t, fmt.Sprintf(members, "bo@example.com", "cy@example.com"))
	same(t, "a second run", "Imported 2 users; 2 already here.", lastLine(tn.command("import", mended).Output()))
	same(t, "an unknown client", "rollbook: client not found", commandLine(t, tn.site)("import", mended, "--client", "nobody").Refusal())
}

func TestAnImportGoesOnAfterTheServerIsKilled(t *testing.T) {
	t.Parallel()
	const count = 2100
	site := rig.New(t, 1)
	tn, db := newTenant(t, site), site.Database(t)
	var members strings.Builder
	members.WriteString("email\n")
	for i := range count {
		fmt.Fprintf(&members, "n%d@example.com\n", i)
	}
	file := fileOf(t, members.String())

	// No batch is answered while nothing is projected, so the crash comes before the last is sent.
	release := db.BlockProjections()
	first := tn.command("import", file)
	rig.Eventually(t, "a user is stored", func() bool {
		keys := db.Column(`SELECT owner FROM data_keys WHERE owner LIKE 'user/%' LIMIT 20`)
		return slices.ContainsFunc(keys, func(stream string) bool { return len(site.Events(t, stream)) > 0 })
	})
	site.Instance(0).Kill()
	release()
	first.Refusal()
	site.Instance(0).Start()

	var imported, present int
	summary := lastLine(tn.command("import", file).Output())
	if _, err := fmt.Sscanf(summary, "Imported %d users; %d already here.", &imported, &present); err != nil || imported+present != count {
		t.Errorf("the second run said %q", summary)
	}
	tn.on(0).Get("/users?limit=1&includeTotal=true").Want(200).Has("total", fmt.Sprint(count))
	same(t, "the lines of an export", count, strings.Count(tn.command("export").Output(), "\n"))
}

func TestTheExportCommandsFilesImportAgain(t *testing.T) {
	rig.OnlyOn(t, rig.Postgres)
	site := rig.Shared(t)
	from, viaLines, viaTable := newTenant(t, site), newTenant(t, site), newTenant(t, site)
	from.imports(wholeUser, `{"uid":"-1","email":"f@example.com","displayName":"=HYPERLINK(\"x\")","personalInfo":{"firstName":"@A","lastName":"'+B"}}`)

	lines := from.command("export", "--hashes").Output()
	viaLines.command("import", fileOf(t, lines)).Output()
	same(t, "the JSON lines of the copy", lines, viaLines.command("export", "--hashes").Output())

	table := from.command("export", "--format", "csv", "--hashes").Output()
	rows, err := csv.NewReader(strings.NewReader(table)).ReadAll()
	if err != nil || len(rows) != 3 {
		t.Fatalf("%v in %s", err, table)
	}
	same(t, "cells that would be formulas", []string{"'-1", "f@example.com", "false", "false", `'=HYPERLINK("x")`, "'@A", "''+B"}, rows[2][:7])
	viaTable.command("import", fileOf(t, table)).Output()
	same(t, "the table of the copy", table, viaTable.command("export", "--format", "csv", "--hashes").Output())

	for _, format := range []string{"jsonl", "csv"} {
		same(t, "whether a hash is in plain "+format, false, strings.Contains(from.command("export", "--format", format).Output(), bcryptHash))
	}
}
