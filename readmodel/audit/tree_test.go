package audit

import (
	"crypto/sha256"
	"testing"

	"golang.org/x/mod/sumdb/tlog"

	"github.com/rollbook/rollbook/internal/testkit/expect"
)

func TestTheTreeHasTheRootOfAFullOneAtEverySize(t *testing.T) {
	var stored []tlog.Hash
	read := tlog.HashReaderFunc(func(indexes []int64) (hashes []tlog.Hash, _ error) {
		for _, i := range indexes {
			hashes = append(hashes, stored[i])
		}
		return hashes, nil
	})
	var tree Tree
	for size := range int64(300) {
		want, err := tlog.TreeHash(size, read)
		expect.NoError(t, err)
		if tree.Size != size || tree.Root() != want {
			t.Fatalf("after %d leaves: size %d and root %s, want %s", size, tree.Size, tree.Root(), want)
		}
		leaf := sha256.Sum256([]byte{byte(size), byte(size >> 8)})
		more, err := tlog.StoredHashes(size, leaf[:], read)
		expect.NoError(t, err)
		stored = append(stored, more...)
		tree.Add(leaf[:])
	}
}
