package userindex

import (
	"encoding/binary"
	"iter"
	"maps"
	"slices"
	"unicode/utf8"
)

// BlockSize is how many users, by their ordinals, are indexed together. A tenant's last block is not
// full and has no index, so a search reads it through. Smaller blocks would mean more rows to read.
const BlockSize = 1 << placeBits

const (
	gramLength = 3
	runeBits   = 21
	placeBits  = 32 - runeBits
)

// gram packs up to gramLength runes, none of them NUL, with the first in the highest bits. So grams sort as their texts do.
// Unlike pg_trgm's, grams cover every script and symbol whatever the database's locale.
type gram uint64

// gramsOf yields the gram at each place in a text, from the last to the first.
func gramsOf(text string) iter.Seq[gram] {
	return func(yield func(gram) bool) {
		var g gram
		for text != "" {
			r, size := rune(text[len(text)-1]), 1
			if r >= utf8.RuneSelf {
				r, size = utf8.DecodeLastRuneInString(text)
			}
			text, g = text[:len(text)-size], gram(r)<<((gramLength-1)*runeBits)|g>>runeBits
			if r != rune(separator[0]) && !yield(g) {
				return
			}
		}
	}
}

// Pair is the first two runes of a gram. The index has a row for each pair in each block.
type Pair = int64

func (g gram) pair() Pair { return Pair(g >> runeBits) }

// entry is what a row holds for a user who has a gram: its third rune, and below that their place in the block.
type entry uint32

func (g gram) entry(ordinal int64) entry { return entry(g)<<placeBits | entry(ordinal%BlockSize) }

// entriesOf yields the entries of a row. They are stored in order, each as a varint of its distance from the one before.
func entriesOf(row []byte) iter.Seq[entry] {
	return func(yield func(entry) bool) {
		var e entry
		for len(row) > 0 {
			distance, size := binary.Uvarint(row)
			if e += entry(distance); size <= 0 || !yield(e) {
				return
			}
			row = row[size:]
		}
	}
}

// Edits holds changes to the rows of one block, for at most one change of each user's text.
type Edits map[gram]*Edit

// Edit holds the changes to one row.
type Edit struct {
	added, dropped []entry
}

// Change notes that a user's search text has changed. That of a user who does not exist is empty.
func (edits Edits) Change(ordinal int64, before, after string) {
	var had []gram
	if before != "" {
		had = slices.Sorted(gramsOf(before))
	}
	for g := range gramsOf(after) {
		if _, kept := slices.BinarySearch(had, g); !kept {
			edit := edits.of(g)
			edit.added = append(edit.added, g.entry(ordinal))
		}
	}
	if len(had) == 0 {
		return
	}
	has := slices.Sorted(gramsOf(after))
	for _, g := range had {
		if _, kept := slices.BinarySearch(has, g); !kept {
			edit := edits.of(g)
			edit.dropped = append(edit.dropped, g.entry(ordinal))
		}
	}
}

func (edits Edits) of(g gram) *Edit {
	edit := edits[g]
	if edit == nil {
		edit = &Edit{}
		edits[g] = edit
	}
	return edit
}

// Rows yields the pairs that change in their order, each with an Edit that lasts until the next.
// If the users came in their order too, nothing is left for Apply to sort.
func (edits Edits) Rows() iter.Seq2[Pair, *Edit] {
	return func(yield func(Pair, *Edit) bool) {
		grams := slices.Sorted(maps.Keys(edits))
		var row Edit
		for i, g := range grams {
			row.added, row.dropped = append(row.added, edits[g].added...), append(row.dropped, edits[g].dropped...)
			if i+1 < len(grams) && grams[i+1].pair() == g.pair() {
				continue
			}
			if !yield(g.pair(), &row) {
				return
			}
			row = Edit{row.added[:0], row.dropped[:0]}
		}
	}
}

// Apply returns a row as it is after the edit. The same users and texts always give the same bytes, and none if the row is to go.
func (e *Edit) Apply(row []byte) []byte {
	slices.Sort(e.added)
	slices.Sort(e.dropped)
	e.added = slices.Compact(e.added)
	added, dropped := e.added, e.dropped

	edited := make([]byte, 0, len(row)+2*len(added))
	var last entry
	put := func(next entry) { edited, last = binary.AppendUvarint(edited, uint64(next-last)), next }
	for had := range entriesOf(row) {
		for ; len(added) > 0 && added[0] < had; added = added[1:] {
			put(added[0])
		}
		for len(dropped) > 0 && dropped[0] < had {
			dropped = dropped[1:]
		}
		replaced := len(added) > 0 && added[0] == had
		if !replaced && (len(dropped) == 0 || dropped[0] != had) {
			put(had)
		}
	}
	for _, next := range added {
		put(next)
	}
	return edited
}
