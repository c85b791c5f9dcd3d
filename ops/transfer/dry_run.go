package transfer

import (
	"fmt"
	"hash/maphash"

	"github.com/rollbook/rollbook/internal/portable"
)

// maxDryRunKeys is enough for a million users with an id, an email and an identity each, and takes about 70 MiB.
const maxDryRunKeys = 3_000_000

// duplicateFinder finds the rows of a dry run that conflict with each other, which the server cannot, as it stores none.
// It remembers the hashed keys of the rows that would be imported.
type duplicateFinder struct {
	seed    maphash.Seed
	taken   map[uint64]keyOwner
	maxKeys int
	fullAt  int // the first line that was not remembered
}

type keyOwner struct {
	line, fingerprint uint32
}

func newDuplicateFinder(maxKeys int) *duplicateFinder {
	return &duplicateFinder{seed: maphash.MakeSeed(), taken: map[uint64]keyOwner{}, maxKeys: maxKeys}
}

// check returns the result of a row, given the rows before it.
func (d *duplicateFinder) check(r row) portable.Result {
	if r.result.Outcome != portable.Imported || r.user.Continues() {
		return r.result
	}
	keys := r.user.Keys()
	own := keyOwner{line: uint32(r.line), fingerprint: uint32(maphash.String(d.seed, r.user.Fingerprint()))}
	for i, key := range keys {
		earlier, taken := d.taken[maphash.Comparable(d.seed, key)]
		switch {
		case taken && i == 0 && earlier.fingerprint == own.fingerprint:
			return portable.Result{Outcome: portable.Present}
		case taken:
			reason := fmt.Sprintf("has the same %s as line %d", key.Field, earlier.line)
			return portable.Result{Outcome: portable.Refused, Reason: reason}
		}
	}
	switch {
	case d.fullAt > 0:
	case len(d.taken)+len(keys) > d.maxKeys:
		d.fullAt = r.line
	default:
		for _, key := range keys {
			d.taken[maphash.Comparable(d.seed, key)] = own
		}
	}
	return r.result
}
