package userindex

import (
	"bytes"
	"math"
	"slices"
	"unicode/utf8"
)

// mostProbes is how many of a search's grams are looked up. Each has a bit in a byte.
const mostProbes = 8

// probe is a range of grams, one of which each match must have.
type probe struct {
	first, last gram
}

// Search finds out from the index's rows which users may have a substring.
type Search struct {
	probes []probe
	// hits has, for each ordinal, the bits of the probes that found it.
	hits []byte
}

// NewSearch starts a search for a folded, non-empty text.
func NewSearch(text string) *Search {
	grams := slices.Collect(gramsOf(text))
	if missing := gramLength - utf8.RuneCountInString(text); missing > 0 {
		prefix := grams[len(grams)-1]
		return &Search{probes: []probe{{prefix, prefix | (1<<(missing*runeBits) - 1)}}}
	}
	whole := grams[gramLength-1:]
	// Grams that overlap by two runes cost more to read than they rule out, so every other one will do.
	s := &Search{probes: make([]probe, min(len(whole)/2+1, mostProbes))}
	for i := range s.probes {
		g := whole[i*(len(whole)-1)/max(len(s.probes)-1, 1)]
		s.probes[i] = probe{g, g}
	}
	return s
}

// Pairs returns the ranges of pairs whose rows the search must be shown.
func (s *Search) Pairs() (first, last []Pair) {
	for _, p := range s.probes {
		if !slices.Contains(first, p.first.pair()) {
			first, last = append(first, p.first.pair()), append(last, p.last.pair())
		}
	}
	return first, last
}

// Read takes in a row of the index.
func (s *Search) Read(block int64, pair Pair, row []byte) {
	if missing := int(block+1)*BlockSize - len(s.hits); missing > 0 {
		s.hits = append(s.hits, make([]byte, missing)...)
	}
	hits := (*[BlockSize]byte)(s.hits[block*BlockSize:])
	for i, p := range s.probes {
		if pair < p.first.pair() || pair > p.last.pair() {
			continue
		}
		first, last := p.first.entry(0), p.last.entry(BlockSize-1)
		for e := range entriesOf(row) {
			if e > last {
				break
			}
			if e >= first {
				hits[e%BlockSize] |= 1 << i
			}
		}
	}
}

// Candidates are ranges of ordinals, in which every match lies.
type Candidates struct {
	First, Last []int64
	// Indexed is how many of them the index points to. The block that is not full comes on top.
	Indexed int
}

// Candidates returns the result once all rows are read, given how many blocks are indexed.
func (s *Search) Candidates(indexed int64) (c Candidates) {
	// Reading on through so many users costs less than a new lookup.
	const widestGap = 8
	everyProbe := byte(1<<len(s.probes) - 1)
	for at := int64(0); ; at++ {
		skipped := bytes.IndexByte(s.hits[at:], everyProbe)
		if skipped < 0 {
			break
		}
		if at += int64(skipped); c.Indexed > 0 && skipped <= widestGap {
			c.Last[len(c.Last)-1] = at
		} else {
			c.First, c.Last = append(c.First, at), append(c.Last, at)
		}
		c.Indexed++
	}
	c.First, c.Last = append(c.First, indexed*BlockSize), append(c.Last, math.MaxInt64)
	return c
}
