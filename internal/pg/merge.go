package pg

import (
	"encoding/binary"
	"fmt"
	"regexp"
	"strings"

	"github.com/jackc/pgx/v5"
)

// fewestMerged is where one larger statement starts to cost less than several small ones.
const fewestMerged = 2

var parameter = regexp.MustCompile(`\$(\d+)`)

// mergedSQL holds, for the SQL of a lookup, a statement that runs it for each element of arrays of
// its parameters. The element's number comes last in each row.
type mergedSQL map[string]string

func (m mergedSQL) of(sql string, parameters int) string {
	if m[sql] == "" {
		var arrays, names []string
		for i := 1; i <= parameters; i++ {
			// The subquery hides the array's length from the planner, which would otherwise plan each call anew.
			arrays, names = append(arrays, fmt.Sprintf(`(SELECT $%d::text[])`, i)), append(names, fmt.Sprintf(`p%d`, i))
		}
		// OFFSET keeps it from being planned as another kind of join.
		m[sql] = fmt.Sprintf(`SELECT found.*, asked.n FROM unnest(%s) WITH ORDINALITY AS asked (%s, n), LATERAL ((%s) OFFSET 0) found`,
			strings.Join(arrays, ", "), strings.Join(names, ", "), parameter.ReplaceAllString(sql, `asked.p$1`))
	}
	return m[sql]
}

// lookup returns one lookup that answers all those of a group.
func (m mergedSQL) lookup(group []lookup) lookup {
	one := group[0]
	if len(group) < fewestMerged {
		for _, text := range one.texts {
			one.args = append(one.args, text)
		}
		return one
	}
	arrays := make([]any, len(one.texts))
	for i := range arrays {
		array := make([]string, len(group))
		for n, l := range group {
			array[n] = l.texts[i]
		}
		arrays[i] = array
	}
	return lookup{sql: m.of(one.sql, len(arrays)), args: arrays, take: func(row pgx.CollectableRow) error {
		values := row.RawValues()
		return group[binary.BigEndian.Uint64(values[len(values)-1])-1].take(withoutNumber{row})
	}}
}

type withoutNumber struct{ pgx.CollectableRow }

func (r withoutNumber) Scan(dest ...any) error { return r.CollectableRow.Scan(append(dest, nil)...) }
