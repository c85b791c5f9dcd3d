package architecture

import (
	"os"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
)

func TestModuleKeepsTheImportRules(t *testing.T) {
	root := os.DirFS("../../..")
	if _, err := os.Stat("../../../go.mod"); err != nil {
		t.Fatalf("this is not the module's root: %v", err)
	}
	found, files := check(t, root)
	if files == 0 {
		t.Fatal("no Go file was checked")
	}
	for _, violation := range found {
		t.Error(violation)
	}
}

func TestNoLayerMayImportOneAboveIt(t *testing.T) {
	below := map[string]bool{}
	for _, l := range layers {
		for _, folder := range l.mayImport {
			if !below[folder] && (folder != contract || !below["eventstore"]) {
				t.Errorf("%s may import %s, which is not below it", l.folder, folder)
			}
		}
		below[l.folder] = true
	}
}

func TestCheckerTellsRightFromWrong(t *testing.T) {
	ours := func(pkg string) string { return `import "` + module + "/" + pkg + `"` }
	tests := []struct{ file, code, want string }{
		{"domain/user/a.go", ours("domain"), ""},
		{"domain/user/a.go", ours("internal/pg/batch"), "domain may not import internal/pg/batch"},
		{"domain/a.go", `import "net/http"`, "domain may not import net/http"},
		{"domain/a.go", `import "database/sql"`, "domain may not import database/sql"},
		{"domain/a.go", `import "os"`, "domain may not import os"},
		{"domain/a.go", `import "math/rand/v2"`, "domain may not import math/rand/v2"},
		{"domain/a.go", `import "crypto/rand"`, "domain may not import crypto/rand"},
		{"domain/a.go", `import "github.com/jackc/pgx/v5"`, "domain may not import github.com/jackc/pgx/v5"},
		{"domain/a.go", `import "net/mail"`, ""},
		{"domain/a.go", `import "time"; var at time.Time`, ""},
		{"domain/a.go", `import "time"; var at = time.Now()`, "domain may not use time.Now"},
		{"domain/a.go", `import clock "time"; var now = clock.Now`, "domain may not use time.Now"},
		{"domain/a.go", `import "github.com/google/uuid"; var id = uuid.New()`, "domain may not use github.com/google/uuid.New"},
		{"domain/a_test.go", `import "os"`, ""},
		{"commands/a.go", `import "time"; var at = time.Now()`, ""},

		{"eventstore/postgres/a.go", ours("eventstore"), ""},
		{"eventstore/postgres/a.go", ours("internal/pg"), ""},
		{"eventstore/postgres/a.go", ours("domain"), "eventstore may not import domain"},
		{"eventstore/a.go", ours("internal/pg"), "the log's contract may not import internal/pg"},
		{"commands/a.go", ours("readapi"), "commands may not import readapi"},
		{"projections/a.go", ours("commands"), "projections may not import commands"},
		{"readapi/a.go", ours("projections"), "readapi may not import projections"},
		{"reactions/a.go", ours("commands"), ""},
		{"reactions/a.go", ours("httpapi"), "reactions may not import httpapi"},
		{"internal/event/codec/a.go", ours("eventstore"), ""},
		{"internal/event/codec/a.go", ours("eventstore/postgres"), "internal/event may not import eventstore/postgres"},
		{"internal/event/codec/a.go", ours("domainish"), "internal/event may not import domainish"},
		{"internal/app/a.go", ours("projections"), ""},
		{"internal/app/installation/a.go", ours("internal/app"), "internal/app/installation may not import internal/app"},
		{"internal/pg/a.go", ours("eventstore"), "internal/pg may not import eventstore"},
		{"eventstore/esdb/a.go", ours("internal/event/codec"), "eventstore may not import internal/event/codec"},
		{"ops/backup/a.go", ours("httpapi"), "ops may not import httpapi"},
		{"httpapi/a.go", ours("ops/backup"), "httpapi may not import ops/backup"},
		{"readmodel/a.go", ours("readapi"), "readmodel may not import readapi"},
		{"readmodel/a.go", ours("projections"), "readmodel may not import projections"},
		{"cmd/rollbook/a.go", ours("internal/testkit/esdbtest"), "cmd may not import internal/testkit/esdbtest"},
		{"eventstore/esdb/a_test.go", ours("internal/testkit/esdbtest"), ""},

		{"httpapi/a.go", ours("eventstore"), "httpapi may not import eventstore"},
		{"httpapi/a.go", ours("httpapi/partner"), ""},
		{"httpapi/partner/a.go", ours("httpapi/internal/reply"), ""},
		{"httpapi/partner/a.go", ours("httpapi/partner/wire"), ""},
		{"httpapi/partner/a.go", ours("httpapi/admin/wire"), "httpapi/partner may not import the API surface admin"},
		{"httpapi/internal/reply/a.go", ours("httpapi/web"), "httpapi/internal/reply may not import the API surface web"},

		{"e2e/a_test.go", ours("projections"), ""},
		{"e2e/doc.go", "", ""},
		{"e2e/a.go", "var x int", "e2e may hold only tests"},
		{"utils/a.go", "", "the folder utils has no import rule"},
		{"utils/a_test.go", "", "the folder utils has no import rule"},
		{"domain/testdata/a.go", `import "os"`, ""},
	}
	for _, test := range tests {
		var want []string
		if test.want != "" {
			want = []string{test.file + ": " + test.want}
		}
		got, _ := check(t, fstest.MapFS{test.file: {Data: []byte("package p; " + test.code)}})
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s with %s (-want +got):\n%s", test.file, test.code, diff)
		}
	}
}
