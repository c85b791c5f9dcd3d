// Package userindex computes what users are indexed by. The projection that writes the index and
// the queries that read it both come here, and SQL only compares bytes, so they cannot disagree.
// Changing any result means raising the version of the users projection.
package userindex

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"slices"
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

// Terms returns all terms of a user, in order and each once.
func Terms(tenant string, u user.User) []Term {
	terms := make([]Term, 0, 1+len(u.Attributes))
	for t := range u.Memberships.ByType() {
		terms = append(terms, TypeTerm(tenant, t))
	}
	terms = appendTerms(terms, attributeRoot(tenant), map[string]any(u.Attributes))
	slices.SortFunc(terms, Term.Compare)
	return slices.Compact(terms)
}

// Compare orders terms as their index does.
func (t Term) Compare(other Term) int { return bytes.Compare(t[:], other[:]) }

func appendTerms(terms []Term, path Term, value any) []Term {
	switch value := value.(type) {
	case map[string]any:
		for key, member := range value {
			terms = appendTerms(terms, path.below(key), member)
		}
	case []any:
		for _, element := range value {
			terms = appendTerms(terms, path, element)
		}
	case string:
		return append(terms, path.then("value", value))
	case json.Number:
		return append(terms, path.then("value", value.String()))
	case bool:
		return append(terms, path.then("value", strconv.FormatBool(value)))
	}
	return terms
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
