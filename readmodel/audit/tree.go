// Package audit is the tamper evidence of a tenant's log: its Merkle tree, the signed checkpoints
// of that, and the export that an auditor checks them against. docs/reference/audit.md describes the formats.
package audit

import (
	"crypto/sha256"

	"golang.org/x/mod/sumdb/tlog"
)

// Tree is an RFC 6962 Merkle tree over a tenant's events, in the log's order. It keeps only the roots
// of its complete subtrees, which is all that adding a leaf or taking the root needs.
type Tree struct {
	Size int64
	// Peaks holds those roots end to end, the largest subtree's first.
	Peaks []byte
}

// Add appends the event with a hash, as codec.Hash gives it.
func (t *Tree) Add(eventHash []byte) {
	node := tlog.RecordHash(eventHash)
	for size := t.Size; size%2 == 1; size /= 2 {
		last := len(t.Peaks) - tlog.HashSize
		node = tlog.NodeHash(tlog.Hash(t.Peaks[last:]), node)
		t.Peaks = t.Peaks[:last]
	}
	t.Size++
	t.Peaks = append(t.Peaks, node[:]...)
}

// Root returns the hash of the whole tree.
func (t Tree) Root() tlog.Hash {
	if t.Size == 0 {
		return sha256.Sum256(nil)
	}
	last := len(t.Peaks) - tlog.HashSize
	root := tlog.Hash(t.Peaks[last:])
	for i := last - tlog.HashSize; i >= 0; i -= tlog.HashSize {
		root = tlog.NodeHash(tlog.Hash(t.Peaks[i:]), root)
	}
	return root
}
