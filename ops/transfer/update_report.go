package transfer

import (
	"fmt"
	"io"
	"strings"

	"github.com/rollbook/rollbook/ops/terminal"
)

// summary counts the outcomes of an update.
type summary struct {
	dryRun                                            bool
	created, updated, deactivated, unchanged, refused int
}

// report writes each refusal and warning to problems and, in a dry run, each change to out.
func report(rows []*syncRow, dryRun bool, out, problems io.Writer) summary {
	s := summary{dryRun: dryRun}
	for _, row := range rows {
		where := fmt.Sprintf("line %d", row.line)
		if row.line == 0 {
			where = "not in the file"
		}
		verb := s.count(row)
		if row.line == 0 && row.result.Outcome == unchanged {
			continue
		}
		for _, problem := range []string{row.result.Error, row.result.Warning} {
			if problem != "" && row.line == 0 {
				problem = row.name() + ": " + problem
			}
			if problem != "" {
				fmt.Fprintf(problems, "%s: %s\n", where, terminal.Escape(problem))
			}
		}
		if dryRun && verb != "" {
			fmt.Fprintf(out, "%s: %s %s\n", where, verb, terminal.Escape(row.name()))
			fmt.Fprint(out, row.result.changes)
		}
	}
	return s
}

// count returns the verb for what the row changes, or nothing.
func (s *summary) count(row *syncRow) string {
	switch outcome := row.result.Outcome; {
	case outcome == refused:
		s.refused++
	case outcome == unchanged && row.line > 0:
		s.unchanged++
	case outcome == created:
		s.created++
		return "create"
	case outcome == updated && row.line == 0:
		s.deactivated++
		return "deactivate"
	case outcome == updated:
		s.updated++
		return "update"
	}
	return ""
}

func (c change) String() string {
	if string(c.From) == "null" {
		return fmt.Sprintf("%s: %s", c.Path, c.To)
	}
	return fmt.Sprintf("%s: %s -> %s", c.Path, c.From, c.To)
}

func (s summary) String() string {
	parts := []string{fmt.Sprint(s.created, " created"), fmt.Sprint(s.updated, " updated")}
	if s.deactivated > 0 {
		parts = append(parts, fmt.Sprint(s.deactivated, " deactivated as missing"))
	}
	parts = append(parts, fmt.Sprint(s.unchanged, " unchanged"))
	if s.refused > 0 {
		parts = append(parts, fmt.Sprint(s.refused, " refused"))
	}
	if s.dryRun {
		return "Nothing was stored. An update would give: " + strings.Join(parts, ", ") + "."
	}
	return "Users: " + strings.Join(parts, ", ") + "."
}
