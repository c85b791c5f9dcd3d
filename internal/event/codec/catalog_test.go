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
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// Comparing Go types also catches two events with one stored name, of which the catalog keeps only one.
func TestCatalogListsEveryEventOfTheDomain(t *testing.T) {
	var declared []string
	expect.NoError(t, filepath.WalkDir("../../../domain", func(path string, _ fs.DirEntry, err error) error {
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
		expect.NoError(t, err)
		listed = append(listed, withoutTypeArguments(fmt.Sprintf("%T", event)))
	}
	slices.Sort(declared)
	slices.Sort(listed)
	expect.Equal(t, slices.Compact(listed), declared)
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
	expect.Equal(t, entry.schema(), 3)
	for schema, field := range map[int]string{1: "first", 2: "second", 3: "to"} {
		event, err := entry.decode(schema, fmt.Appendf(nil, `{%q:"ada@example.com"}`, field))
		expect.NoError(t, err)
		expect.Equal[domain.Event](t, event, user.EmailChanged{To: "ada@example.com"})
	}
	_, err := entry.decode(2, []byte(`{}`))
	expect.Equal(t, fmt.Sprint(err), "upcast from schema version 2: there is no second")
}
