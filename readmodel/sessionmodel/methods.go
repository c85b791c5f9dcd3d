package sessionmodel

import (
	"strings"

	"github.com/rollbook/rollbook/domain/session"
)

// JoinMethods returns the column amr of a proof's methods.
func JoinMethods(methods []session.Method) string {
	words := make([]string, len(methods))
	for i, method := range methods {
		words[i] = string(method)
	}
	return strings.Join(words, " ")
}

// SplitMethods undoes JoinMethods.
func SplitMethods(amr string) (methods []session.Method) {
	for word := range strings.FieldsSeq(amr) {
		methods = append(methods, session.Method(word))
	}
	return methods
}
