package transfer

import (
	"fmt"
	"hash/maphash"

	"github.com/rollbook/rollbook/internal/portable"
)

// mostRemembered is enough for a million users with an id, an email and an identity each, and takes about 70 MiB.
const mostRemembered = 3_000_000

// rehearsal stands in for what a dry run does not store: it remembers, by their hashes, the keys of the rows that would go in.
type rehearsal struct {
	seed   maphash.Seed
	taken  map[uint64]holder
	most   int
	fullAt int // the first line that was not remembered
}

type holder struct {
	line, fingerprint uint32
}

func newRehearsal(most int) *rehearsal {
	return &rehearsal{seed: maphash.MakeSeed(), taken: map[uint64]holder{}, most: most}
}

// judge returns what would become of a row after those before it.
func (h *rehearsal) judge(r row) portable.Result {
	if r.result.Outcome != portable.Imported || r.user.Continues() {
		return r.result
	}
	keys, own := r.user.Keys(), holder{line: uint32(r.line), fingerprint: uint32(maphash.String(h.seed, r.user.Fingerprint()))}
	for i, key := range keys {
		switch earlier, taken := h.taken[maphash.Comparable(h.seed, key)]; {
		case taken && i == 0 && earlier.fingerprint == own.fingerprint:
			return portable.Result{Outcome: portable.Present}
		case taken:
			return portable.Result{Outcome: portable.Refused, Reason: fmt.Sprintf("has the same %s as line %d", key.Field, earlier.line)}
		}
	}
	switch {
	case h.fullAt > 0:
	case len(h.taken)+len(keys) > h.most:
		h.fullAt = r.line
	default:
		for _, key := range keys {
			h.taken[maphash.Comparable(h.seed, key)] = own
		}
	}
	return r.result
}
