package records

import (
	"io"
	"slices"

	"github.com/go-json-experiment/json/jsontext"
)

// FindLists returns the keys under which the object that opens a text has a list of users, which is an array whose
// first object has a key that isUserKey accepts. It returns none if that object is itself a user, or has a list that
// JSONReader knows by name. It stops at invalid JSON, which JSONReader reports.
func FindLists(text io.Reader, isUserKey func(key string) bool) (keys []string) {
	at := newCursor(text)
	next, _ := at.skipSpace()
	for ; at.atRemark(); next, _ = at.skipSpace() {
		at.skipLine()
	}
	if next != '{' {
		return nil
	}
	decoder := jsontext.NewDecoder(at.in, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	const (
		wrapperDepth, listDepth, userDepth = 1, 2, 3
		maxLists                           = 10
	)
	var listKey string
	for {
		token, err := decoder.ReadToken()
		depth := decoder.StackDepth()
		if err != nil || depth == 0 || depth > MaxDepth || len(keys) == maxLists {
			return keys
		}
		if parent, tokens := decoder.StackIndex(depth); parent != '{' || tokens%2 == 0 || token.Kind() != '"' {
			continue
		}
		switch depth {
		case wrapperDepth:
			listKey = token.String()
			isArray := decoder.PeekKind() == '['
			isOwnKey := slices.Contains(userKeys, listKey) || isUserKey(listKey) && decoder.PeekKind() == '"'
			if isOwnKey || isArray && slices.Contains(listKeys, listKey) {
				return nil
			}
		case userDepth:
			parent, items := decoder.StackIndex(listDepth)
			if parent == '[' && items == 1 && !slices.Contains(keys, listKey) && isUserKey(token.String()) {
				keys = append(keys, listKey)
			}
		}
	}
}
