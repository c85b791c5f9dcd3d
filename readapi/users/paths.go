package users

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/rollbook/rollbook/readapi/filter"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// field says where the values at a path are kept.
type field struct {
	name    string
	storage storage
	// kind is that of every value, or AnyKind.
	kind usermodel.Kind
	// index is set for a timeColumn.
	index usermodel.SortKey
	// members names the fields inside an object.
	members []string
}

type storage int

const (
	inValues storage = iota
	timeValue
	timeColumn
	idColumn
	object // has no row of its own
)

// fields holds every path but those inside attributes.
var fields = listFields()

func listFields() map[string]field {
	list := []field{
		{name: "uid", storage: idColumn, kind: usermodel.KindString},
		{name: string(ByCreatedAt), storage: timeColumn, index: usermodel.ByCreation},
		{name: string(ByUpdatedAt), storage: timeColumn, index: usermodel.ByUpdate},
		{name: usermodel.PathLastSignIn, storage: timeValue},
		{name: usermodel.PathOrganizations, kind: usermodel.KindString},
		{name: usermodel.PathGroups, kind: usermodel.KindString},
	}
	for _, f := range usermodel.Fields {
		list = append(list, field{name: f.Name, kind: f.Kind})
	}
	all := map[string]field{}
	for _, f := range list {
		all[f.name] = f
		for i, r := range f.name {
			if parent := f.name[:i]; r == '.' {
				all[parent] = field{name: parent, storage: object, members: append(all[parent].members, f.name)}
			}
		}
	}
	return all
}

// Paths returns the paths outside attributes that hold values, in order.
func Paths() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(fields)), func(name string) bool {
		return fields[name].storage == object
	})
}

// lookUp finds a path. As in SCIM, case matters only in the keys that a partner chose.
func lookUp(path filter.Path) (field, error) {
	root, key, nested := strings.Cut(string(path), ".")
	if strings.EqualFold(root, usermodel.PathAttributes) {
		if !nested {
			return field{}, fmt.Errorf("%s needs a key, as in attributes.plan", path)
		}
		return field{name: usermodel.PathAttributes + "." + key}, nil
	}
	for name, f := range fields {
		if strings.EqualFold(name, string(path)) {
			return f, nil
		}
	}
	return field{}, fmt.Errorf("a user has no %s; did you mean %s?", path, nearestPath(path))
}

func nearestPath(path filter.Path) filter.Path {
	const maxEdits = 2
	for _, name := range Paths() {
		if strings.HasSuffix(name, "."+string(path)) || levenshtein.ComputeDistance(name, string(path)) <= maxEdits {
			return filter.Path(name)
		}
	}
	return usermodel.PathAttributes + "." + path
}
