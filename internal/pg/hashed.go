package pg

import (
	"fmt"
	"strings"
)

// Hash returns the SQL for a number that stands for some text columns at the head of an index.
// PostgreSQL sorts such an index two or three times as fast as one that starts with texts which most rows share.
func Hash(texts ...string) string {
	hash := "0"
	for _, text := range texts {
		hash = "hashtextextended(" + text + ", " + hash + ")"
	}
	return hash
}

// EqualByHash returns the condition that columns hold values, for an index that starts with their Hash.
// Hashes can collide, so it compares the texts too, in a form for which the planner takes no other index.
func EqualByHash(columns, values []string) string {
	return fmt.Sprintf("%s = %s AND ((%s) = (%s)) IS TRUE",
		Hash(columns...), Hash(values...), strings.Join(columns, ", "), strings.Join(values, ", "))
}
