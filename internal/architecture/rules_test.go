package architecture

import (
	"fmt"
	"slices"
	"strings"
)

const module = "github.com/rollbook/rollbook"

// mayImport lists, for each top-level folder, what it may import of ours besides itself.
// As for the go command, "x/..." is x and all below it, and "x" is that package alone.
var mayImport = map[string][]string{
	"domain":      {},
	"eventstore":  {"internal/..."},
	"commands":    {"domain/...", "eventstore/...", "internal/..."},
	"projections": {"domain/...", "eventstore/...", "internal/..."},
	"readapi":     {"domain/...", "eventstore/...", "internal/..."},
	"reactions":   {"domain/...", "eventstore/...", "internal/...", "commands/...", "readapi/..."},
	"httpapi":     {"domain/...", "commands/...", "readapi/...", "internal/..."},
	"internal":    {"domain/...", "eventstore"},
	"cmd":         {"..."},
}

// testsOnly are the folders that hold nothing but tests, which may import anything.
var testsOnly = []string{"e2e"}

// standIn must never be linked into the binary, so only tests may import it.
const standIn = "internal/esdbtest"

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
	top, _, _ := strings.Cut(f.pkg, "/")
	allowed, ruled := mayImport[top]
	switch {
	case slices.Contains(testsOnly, top):
		if f.isTest || f.isEmpty || strings.HasPrefix(f.pkg, top+"/internal/") {
			return nil
		}
		return []string{top + " may hold only tests"}
	case !ruled:
		return []string{fmt.Sprintf("the folder %s has no import rule", top)}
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
		case target == standIn:
			found = append(found, "only tests may import "+target)
		case !matches(target, top+"/...") && !matches(target, allowed...):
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
