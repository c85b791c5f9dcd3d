package architecture

import (
	"fmt"
	"slices"
	"strings"
)

const module = "github.com/rollbook/rollbook"

// layer is a folder, and what it may import of ours besides itself. A package belongs to the innermost layer that holds it.
type layer struct {
	folder    string
	mayImport []string
}

// contract stands for the package eventstore alone, without the stores that implement it.
// It imports nothing of ours, so the packages of internal can use it while the stores use internal/pg.
const contract = "the log's contract"

var (
	utilities = []string{
		"internal/cache", "internal/compactjson", "internal/faultpoint", "internal/timezone",
	}
	// shared is what both sides, writes and reads, are built on.
	shared = slices.Concat(utilities, []string{
		"domain", "internal/pg", "internal/crypto", "internal/event", "internal/token", "internal/store", "internal/mail",
		"internal/portable", "internal/admission",
	})
)

// layers lists the folders from the bottom up. Each may import only from those before it.
var layers = []layer{
	{"domain", nil},
	{"internal/cache", nil},
	{"internal/compactjson", nil},
	{"internal/faultpoint", nil},
	{"internal/timezone", nil},
	{"internal/admission", []string{"domain"}},
	{"internal/pg", []string{"internal/faultpoint"}},
	{"eventstore", []string{"internal/pg"}},
	{"internal/crypto", with(utilities, "domain", "internal/admission", "internal/pg")},
	{"internal/event", with(utilities, "domain", "internal/crypto", contract)},
	{"internal/token", with(utilities, "domain", "internal/pg", "internal/crypto")},
	{"internal/store", with(utilities, "domain", "internal/pg", "internal/crypto", "internal/event", contract)},
	{"internal/mail", with(utilities, "domain", "internal/pg", "internal/store")},
	{"internal/portable", with(utilities, "domain", "internal/crypto")},
	{"readmodel", with(shared, contract)},
	{"commands", with(shared, contract)},
	{"projections", with(shared, contract, "readmodel")},
	{"readapi", with(shared, contract, "readmodel")},
	{"reactions", with(shared, contract, "readmodel", "commands", "readapi")},
	{"httpapi", with(shared, "readmodel", "commands", "readapi")},
	{"internal/app/datadir", nil},
	{"internal/app/installation", with(shared, "eventstore", "internal/app/datadir")},
	{"ops", with(shared, "eventstore", "readmodel", "commands", "projections", "internal/app/datadir", "internal/app/installation")},
	{"internal/app", with(shared, "eventstore", "readmodel", "commands", "projections", "readapi", "reactions", "httpapi", "ops",
		"internal/app/datadir", "internal/app/installation")},
	{"cmd", with(shared, "readmodel", "ops", "internal/app", "internal/app/datadir", "internal/app/installation")},
	{testkit, with(shared, "eventstore")},
	{testkit + "/projectiontest", with(shared, "eventstore", "readmodel", "projections", testkit)},
}

// testkit must never be linked into the binary, so no layer may import it.
const testkit = "internal/testkit"

// testsOnly holds nothing but tests and their support, which may import anything.
const testsOnly = "e2e"

func with(folders []string, more ...string) []string { return slices.Concat(folders, more) }

// layerOf returns the zero layer for a package that is in none.
func layerOf(pkg string) (found layer) {
	for _, l := range layers {
		if matches(pkg, l.folder+"/...") && len(l.folder) > len(found.folder) {
			found = l
		}
	}
	return found
}

func (l layer) allows(pkg string) bool {
	folder := layerOf(pkg).folder
	return folder == l.folder || slices.Contains(l.mayImport, folder) || isContract(pkg) && slices.Contains(l.mayImport, contract)
}

func isContract(pkg string) bool { return pkg == "eventstore" }

// The domain has no I/O, clock or randomness.
var (
	impureImports = []string{
		"crypto/rand", "database/sql/...", "github.com/jackc/...", "io/ioutil", "log/...",
		"math/rand/...", "net", "net/http/...", "os/...", "syscall",
	}
	impureNames = map[string][]string{
		"time":                   {"Now", "Since", "Until", "Sleep", "After", "AfterFunc", "Tick", "NewTimer", "NewTicker"},
		"github.com/google/uuid": {"New", "NewString", "NewRandom", "NewUUID", "NewV6", "NewV7"},
	}
)

func matches(path string, patterns ...string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		if prefix, wild := strings.CutSuffix(pattern, "..."); wild {
			return strings.HasPrefix(path+"/", prefix)
		}
		return path == pattern
	})
}

// surfaceOf names the API surface that a package is a part of, if any.
// Each folder in httpapi is one, except internal, which they share.
func surfaceOf(pkg string) string {
	rest, ok := strings.CutPrefix(pkg, "httpapi/")
	surface, _, _ := strings.Cut(rest, "/")
	if !ok || surface == "internal" {
		return ""
	}
	return surface
}

// violations lists the rules that a file breaks.
func violations(f file) []string {
	own := layerOf(f.pkg)
	top := own.folder
	switch {
	case matches(f.pkg, testsOnly+"/..."):
		if f.isTest || f.isEmpty || strings.HasPrefix(f.pkg, testsOnly+"/internal/") {
			return nil
		}
		return []string{testsOnly + " may hold only tests"}
	case top == "":
		return []string{fmt.Sprintf("the folder %s has no import rule", f.pkg)}
	case f.isTest:
		return nil
	}

	var found []string
	for _, path := range f.imports {
		target, ours := strings.CutPrefix(path, module+"/")
		switch {
		case !ours:
			if top == "domain" && matches(path, impureImports...) {
				found = append(found, "domain may not import "+path)
			}
		case isContract(f.pkg):
			found = append(found, contract+" may not import "+target)
		case !own.allows(target):
			found = append(found, top+" may not import "+target)
		case top == "httpapi" && f.pkg != top && surfaceOf(target) != "" && surfaceOf(target) != surfaceOf(f.pkg):
			found = append(found, f.pkg+" may not import the API surface "+surfaceOf(target))
		}
	}
	for _, used := range f.uses {
		if top == "domain" && slices.Contains(impureNames[used.path], used.name) {
			found = append(found, "domain may not use "+used.path+"."+used.name)
		}
	}
	return found
}
