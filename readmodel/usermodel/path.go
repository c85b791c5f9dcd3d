package usermodel

import (
	"crypto/sha256"
	"strings"
)

// Path is a place in the documents of one tenant's users.
type Path struct {
	// ID is a hash of the tenant and the keys, so that a path of any length fits in an index.
	ID [16]byte
	// Name is the keys, joined by dots. It is empty if that would be longer than MaxPathNameBytes.
	Name string
}

// MaxPathNameBytes keeps the cost of a value from growing with the keys above it.
const MaxPathNameBytes = 256

// The paths that are not read from a user's own state.
const (
	PathLastSignIn    = "lastSignInAt"
	PathOrganizations = "organizations"
	PathGroups        = "groups"
)

// PathAttributes is the root of the paths that partners choose.
const PathAttributes = "attributes"

// NewPath returns the path with a dotted name.
func NewPath(tenant, name string) Path {
	first, rest, more := strings.Cut(name, ".")
	path := Path{ID: hashPath([]byte(tenant), first), Name: first}
	if more {
		return path.below(rest)
	}
	return path
}

// below descends one step for each part of a dotted key, so the key "a.b" and a "b" inside "a" are one path.
func (p Path) below(key string) Path {
	for step := range strings.SplitSeq(key, ".") {
		p.ID = hashPath(p.ID[:], step)
	}
	if p.Name != "" && len(p.Name)+len(".")+len(key) <= MaxPathNameBytes {
		return Path{ID: p.ID, Name: p.Name + "." + key}
	}
	return Path{ID: p.ID}
}

func hashPath(parent []byte, step string) [16]byte {
	text := append(make([]byte, 0, 128), parent...)
	text = append(text, 0)
	sum := sha256.Sum256(append(text, step...))
	return [16]byte(sum[:16])
}
