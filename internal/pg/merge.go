package pg

import (
	"encoding/binary"
	"fmt"
	"regexp"
	"strings"

	"github.com/jackc/pgx/v5"
)

var placeholder = regexp.MustCompile(`\$(\d+)`)

// merger combines lookups that have the same SQL into one statement. It caches those statements by that SQL.
type merger map[string]string

// merge returns one lookup that answers all those of a group.
func (m merger) merge(group []lookup) lookup {
	first := group[0]
	if len(group) == 1 {
		for _, text := range first.texts {
			first.args = append(first.args, text)
		}
		return first
	}
	arrays := make([]any, len(first.texts))
	for i := range arrays {
		array := make([]string, len(group))
		for n, l := range group {
			array[n] = l.texts[i]
		}
		arrays[i] = array
	}
	if m[first.sql] == "" {
		m[first.sql] = mergedSQL(first.sql, len(arrays))
	}
	onRow := func(row pgx.CollectableRow) error {
		values := row.RawValues()
		ordinal := binary.BigEndian.Uint64(values[len(values)-1])
		return group[ordinal-1].onRow(withoutOrdinal{row})
	}
	return lookup{sql: m[first.sql], args: arrays, onRow: onRow}
}

// mergedSQL returns a statement that takes an array for each parameter of a query, and runs the query once for each
// element. The element's ordinal is the last column of each row.
func mergedSQL(sql string, parameters int) string {
	var arrays, names []string
	for i := 1; i <= parameters; i++ {
		// The subquery hides the array's length from the planner, which would otherwise plan each call anew.
		arrays = append(arrays, fmt.Sprintf(`(SELECT $%d::text[])`, i))
		names = append(names, fmt.Sprintf(`p%d`, i))
	}
	// OFFSET keeps it from being planned as another kind of join.
	return fmt.Sprintf(
		`SELECT found.*, asked.n FROM unnest(%s) WITH ORDINALITY AS asked (%s, n), LATERAL ((%s) OFFSET 0) found`,
		strings.Join(arrays, ", "), strings.Join(names, ", "), placeholder.ReplaceAllString(sql, `asked.p$1`))
}

type withoutOrdinal struct{ pgx.CollectableRow }

func (r withoutOrdinal) Scan(dest ...any) error { return r.CollectableRow.Scan(append(dest, nil)...) }
