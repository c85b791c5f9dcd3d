package userindex

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/domain"
)

// rows is the index of one block.
type rows map[Pair][]byte

func (r rows) change(before, after map[int64]string) rows {
	edits := Edits{}
	for ordinal, text := range after {
		edits.Change(ordinal, before[ordinal], text)
	}
	for pair, edit := range edits.Rows() {
		if r[pair] = edit.Apply(r[pair]); len(r[pair]) == 0 {
			delete(r, pair)
		}
	}
	return r
}

// search looks through an index that has these rows in its second and last block.
func (r rows) search(text string) Candidates {
	s := NewSearch(text)
	first, last := s.Pairs()
	for pair, row := range r {
		for i := range first {
			if first[i] <= pair && pair <= last[i] {
				s.Read(1, pair, row)
			}
		}
	}
	return s.Candidates(2)
}

func (c Candidates) include(ordinal int64) bool {
	i, _ := slices.BinarySearch(c.Last, ordinal)
	return c.First[i] <= ordinal
}

func FuzzGrams(f *testing.F) {
	texts := []string{"", "A", "a", "ab", "aaaa", "zoë smithAzoe@example.comA", "李\U0010FFFF\U0001F600\U0010FFFF\uFFFDAA\x01"}
	for i, text := range texts {
		f.Add(text, texts[(i+1)%len(texts)], text)
	}
	f.Fuzz(func(t *testing.T, a, b, c string) {
		if domain.CheckText(a+" "+b+" "+c) != nil || len(a+b+c) > 200 {
			return
		}
		const first, middle, last = BlockSize, BlockSize + 100, 2*BlockSize - 1
		before, after := map[int64]string{first: a, middle: b, last: c}, map[int64]string{first: b, middle: "", last: a}
		edited := rows{}.change(nil, before).change(before, after)
		if diff := cmp.Diff(rows{}.change(nil, after), edited); diff != "" {
			t.Errorf("the edited rows differ from new ones (-want +got):\n%s", diff)
		}
		for _, search := range substrings(a + separator + b + separator + c) {
			found, matches := edited.search(search), 0
			for ordinal, text := range after {
				if strings.Contains(text, search) {
					if matches++; !found.include(ordinal) {
						t.Errorf("a search for %q misses %q", search, text)
					}
				}
			}
			if utf8.RuneCountInString(search) <= gramLength && found.Indexed != matches {
				t.Errorf("a search for %q has %d candidates, want %d", search, found.Indexed, matches)
			}
		}
	})
}

func substrings(text string) []string {
	all := map[string]bool{}
	for field := range strings.SplitSeq(text, separator) {
		for runes := []rune(field); len(runes) > 0; runes = runes[1:] {
			for end := range runes {
				all[string(runes[:end+1])] = true
			}
		}
	}
	return slices.Collect(maps.Keys(all))
}

func TestCandidatesJoinNeighboursAndEndInTheBlockThatIsNotFull(t *testing.T) {
	const b = BlockSize
	index := rows{}.change(nil, map[int64]string{b: "anna", b + 1: "bob", b + 3: "hanna", b + 20: "annex nna", b + 50: "anne"})
	want := Candidates{First: []int64{b, b + 20, 2 * b}, Last: []int64{b + 3, b + 20, 1<<63 - 1}, Indexed: 3}
	if diff := cmp.Diff(want, index.search("anna")); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
