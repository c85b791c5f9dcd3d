package architecture

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"strings"
	"testing"
)

// file is what the rules need to know of a Go file.
type file struct {
	pkg     string // its folder, from the module's root
	isTest  bool
	isEmpty bool // it declares nothing, as a doc.go
	imports []string
	uses    []use
}

// use is a mention of a name from an imported package.
type use struct{ path, name string }

// check lists the violations in a module's tree. It reads every Go file, whatever its build tags.
func check(t *testing.T, tree fs.FS) (found []string, files int) {
	t.Helper()
	err := fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil && entry != nil && entry.IsDir():
			return fs.SkipDir // such as the data directory of another user's server
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name() == "testdata" || strings.ContainsAny(entry.Name()[:1], "._")):
			return fs.SkipDir // as the go command does
		case entry.IsDir() || path.Ext(name) != ".go":
			return nil
		}
		f, err := readFile(tree, name)
		if err != nil {
			return err
		}
		files++
		for _, violation := range violations(f) {
			found = append(found, name+": "+violation)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return found, files
}

func readFile(tree fs.FS, name string) (file, error) {
	text, err := fs.ReadFile(tree, name)
	if err != nil {
		return file{}, err
	}
	syntax, err := parser.ParseFile(token.NewFileSet(), name, text, parser.SkipObjectResolution)
	if err != nil {
		return file{}, err
	}
	f := file{pkg: path.Dir(name), isTest: strings.HasSuffix(name, "_test.go"), isEmpty: len(syntax.Decls) == 0}

	pathOf := map[string]string{}
	for _, spec := range syntax.Imports {
		imported := strings.Trim(spec.Path.Value, "\"`")
		f.imports = append(f.imports, imported)
		if spec.Name != nil {
			pathOf[spec.Name.Name] = imported
		} else {
			pathOf[path.Base(imported)] = imported
		}
	}
	for node := range ast.Preorder(syntax) {
		if selector, ok := node.(*ast.SelectorExpr); ok {
			if x, ok := selector.X.(*ast.Ident); ok && pathOf[x.Name] != "" {
				f.uses = append(f.uses, use{path: pathOf[x.Name], name: selector.Sel.Name})
			}
		}
	}
	return f, nil
}
