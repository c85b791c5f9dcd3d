package codec

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

// Comparing Go types also catches two events with one stored name, of which the catalog keeps only one.
func TestCatalogListsEveryEventOfTheDomain(t *testing.T) {
	var declared []string
	check(t, filepath.WalkDir("../../domain", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for _, declaration := range file.Decls {
			if f, ok := declaration.(*ast.FuncDecl); ok && f.Recv != nil && f.Name.Name == "EventName" {
				declared = append(declared, withoutTypeArguments(file.Name.Name+"."+types.ExprString(f.Recv.List[0].Type)))
			}
		}
		return nil
	}))
	listed := []string{"domain.Redacted"} // It is never stored.
	for _, entry := range catalog {
		event, err := entry.unmarshal([]byte("{}"))
		check(t, err)
		listed = append(listed, withoutTypeArguments(fmt.Sprintf("%T", event)))
	}
	slices.Sort(declared)
	slices.Sort(listed)
	equal(t, declared, slices.Compact(listed))
}

func withoutTypeArguments(name string) string {
	name, _, _ = strings.Cut(name, "[")
	return name
}

func rename(from, to string) upcaster {
	return func(payload []byte) ([]byte, error) {
		if !strings.Contains(string(payload), from) {
			return nil, errors.New("there is no " + from)
		}
		return []byte(strings.Replace(string(payload), from, to, 1)), nil
	}
}

func TestUpcastersChain(t *testing.T) {
	entry := sealed[user.EmailChanged](rename("first", "second"), rename("second", "to"))
	equal(t, 3, entry.schema())
	for schema, field := range map[int]string{1: "first", 2: "second", 3: "to"} {
		event, err := entry.decode(schema, fmt.Appendf(nil, `{%q:"ada@example.com"}`, field))
		check(t, err)
		equal[domain.Event](t, user.EmailChanged{To: "ada@example.com"}, event)
	}
	_, err := entry.decode(2, []byte(`{}`))
	equal(t, "upcast from schema version 2: there is no second", fmt.Sprint(err))
}
