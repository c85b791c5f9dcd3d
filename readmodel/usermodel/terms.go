package usermodel

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/crypto/seal"
)

// Term stands for an exact fact that users of one tenant can be filtered by, such as an attribute's
// value. It is a hash, so that a fact of any length fits in an index.
type Term [16]byte

// TypeTerm is the term of the users who have a type.
func TypeTerm(tenant string, t user.Type) Term { return pathOf("type", tenant).term(string(t)) }

// AttributeTerm is the term of the users whose attribute at a dotted key is, or holds, a value spelled so.
func AttributeTerm(tenant, key, value string) Term {
	return pathOf("attributes", tenant).below(key).term(value)
}

// UsernameTerm is the term of the user who has a username, in any case.
func UsernameTerm(tenant string, name user.Username) Term {
	return pathOf("username", tenant).term(name.Key())
}

// Terms returns all terms of a user, in order and each once.
func Terms(tenant string, u *user.User) []Term {
	if !u.Exists() {
		return nil
	}
	terms := make([]Term, 0, 1+len(u.Attributes))
	for t := range u.Memberships.ByType() {
		terms = append(terms, TypeTerm(tenant, t))
	}
	if u.Username != "" {
		terms = append(terms, UsernameTerm(tenant, u.Username))
	}
	terms = appendTerms(terms, pathOf("attributes", tenant), map[string]any(u.Attributes))
	slices.SortFunc(terms, Term.Compare)
	return slices.Compact(terms)
}

// Compare orders terms as their index does.
func (t Term) Compare(other Term) int { return bytes.Compare(t[:], other[:]) }

func appendTerms(terms []Term, at path, value any) []Term {
	switch value := value.(type) {
	case map[string]any:
		for key, member := range value {
			terms = appendTerms(terms, at.below(key), member)
		}
	case []any:
		for _, element := range value {
			terms = appendTerms(terms, at, element)
		}
	case string:
		return append(terms, at.term(value))
	case json.Number:
		return append(terms, at.term(value.String()))
	case bool:
		return append(terms, at.term(strconv.FormatBool(value)))
	}
	return terms
}

// path is the joined steps that lead to a value. It is extended in place, so only one path below it
// can be in use at a time.
type path []byte

// maxPathBytes keeps the cost of a term from growing with the keys above it.
const maxPathBytes = 100

func pathOf(kind, tenant string) path {
	return seal.AppendJoined(make(path, 0, 2*maxPathBytes), kind, tenant)
}

// below descends one step for each part of a dotted key, so the key "a.b" and a "b" inside "a" are one path.
func (p path) below(key string) path {
	for step := range strings.SplitSeq(key, ".") {
		if p = seal.AppendJoined(p, step); len(p) > maxPathBytes {
			sum := sha256.Sum256(p)
			p = pathOf("hash", string(sum[:]))
		}
	}
	return p
}

func (p path) term(value string) Term {
	sum := sha256.Sum256(seal.AppendJoined(p, value))
	return Term(sum[:len(Term{})])
}
