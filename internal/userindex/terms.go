// Package userindex computes what users are indexed by. The projection that writes the index and
// the queries that read it both come here, and SQL only compares bytes, so they cannot disagree.
// Changing any result means raising the version of the users projection.
package userindex

import (
	"crypto/sha256"
	"encoding/json"
	"strconv"
	"strings"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/seal"
)

// Term stands for an exact fact that users of one tenant can be filtered by, such as an attribute's
// value. It is a hash, so that a fact of any length fits in an index.
type Term [16]byte

// TypeTerm is the term of the users who have a type.
func TypeTerm(tenant string, t user.Type) Term { return Term{}.then("type", tenant, string(t)) }

// AttributeTerm is the term of the users whose attribute at a dotted key is, or holds, a value spelled so.
func AttributeTerm(tenant, key, value string) Term {
	return attributeRoot(tenant).below(key).then("value", value)
}

// Terms returns all terms of a user.
func Terms(tenant string, u user.User) map[Term]bool {
	terms := map[Term]bool{}
	for t := range u.Memberships.ByType() {
		terms[TypeTerm(tenant, t)] = true
	}
	collect(terms, attributeRoot(tenant), map[string]any(u.Attributes))
	return terms
}

func collect(terms map[Term]bool, path Term, value any) {
	switch value := value.(type) {
	case map[string]any:
		for key, member := range value {
			collect(terms, path.below(key), member)
		}
	case []any:
		for _, element := range value {
			collect(terms, path, element)
		}
	case string:
		terms[path.then("value", value)] = true
	case json.Number:
		terms[path.then("value", value.String())] = true
	case bool:
		terms[path.then("value", strconv.FormatBool(value))] = true
	}
}

func attributeRoot(tenant string) Term { return Term{}.then("attributes", tenant) }

// below descends one step for each part of a dotted key, so the key "a.b" and a "b" inside "a" are one path.
func (t Term) below(key string) Term {
	for step := range strings.SplitSeq(key, ".") {
		t = t.then("key", step)
	}
	return t
}

func (t Term) then(parts ...string) Term {
	var room [128]byte
	sum := sha256.Sum256(seal.AppendJoined(append(room[:0], t[:]...), parts...))
	return Term(sum[:len(t)])
}
