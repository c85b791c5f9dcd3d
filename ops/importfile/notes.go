package importfile

import (
	"fmt"
	"slices"
)

// maxNotes bounds the memory that a file with ever new keys can take.
const maxNotes = 100

// notes counts what the user should know about rows that were read all the same.
type notes struct {
	mute    bool
	pending []string
	tallies []tally
}

type tally struct {
	text            string
	rows, firstLine int
}

// add notes something about the row that is being read.
func (n *notes) add(text string) {
	if !n.mute && len(n.pending) < maxNotes && !slices.Contains(n.pending, text) {
		n.pending = append(n.pending, text)
	}
}

// endRow ends a row. What was noted counts only if the row is good.
func (n *notes) endRow(line int, good bool) {
	pending := n.pending
	n.pending = n.pending[:0]
	if !good {
		return
	}
	slices.Sort(pending)
	for _, text := range pending {
		if i := slices.IndexFunc(n.tallies, func(t tally) bool { return t.text == text }); i >= 0 {
			n.tallies[i].rows++
		} else if len(n.tallies) < maxNotes {
			n.tallies = append(n.tallies, tally{text: text, rows: 1, firstLine: line})
		}
	}
}

// skipRow ends a row that is left out, with only this note.
func (n *notes) skipRow(line int, text string) {
	n.pending = append(n.pending[:0], text)
	n.endRow(line, true)
}

func (n *notes) sentences() (sentences []string) {
	for _, t := range n.tallies {
		where := fmt.Sprintf("line %d", t.firstLine)
		if t.rows > 1 {
			where += fmt.Sprintf(" and %d more", t.rows-1)
		}
		sentences = append(sentences, where+": "+t.text)
	}
	return sentences
}
