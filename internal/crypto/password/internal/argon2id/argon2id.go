// Package argon2id computes Argon2id with one lane, as RFC 9106 defines it, in memory that it reuses.
//
// golang.org/x/crypto/argon2 allocates a hash's memory on each call (golang.org/issue/36634), which costs
// a busy server a fifth of its logins and doubles its size. The tests hold this package to that one's results.
package argon2id

import (
	"encoding/binary"

	"golang.org/x/crypto/blake2b"
)

const (
	version  = 0x13
	variant  = 2
	lanes    = 1
	segments = 4
)

// Key derives a key of 4 to 64 bytes. memoryKiB is at least 8, and passes at least 1.
func Key(password, salt []byte, passes, memoryKiB, keyBytes uint32) []byte {
	seed := binary.LittleEndian.AppendUint32(nil, lanes)
	for _, n := range []uint32{keyBytes, memoryKiB, passes, version, variant} {
		seed = binary.LittleEndian.AppendUint32(seed, n)
	}
	const secret, associated = "", ""
	for _, input := range [][]byte{password, salt, []byte(secret), []byte(associated)} {
		seed = append(binary.LittleEndian.AppendUint32(seed, uint32(len(input))), input...)
	}
	h0 := blake2b.Sum512(seed)

	memory := borrow(int(memoryKiB / segments * segments))
	defer memory.giveBack()
	lane := memory.blocks
	lane[0], lane[1] = firstBlock(h0, 0), firstBlock(h0, 1)
	for pass := range uint64(passes) {
		for segment := range uint64(segments) {
			fill(lane, pass, uint64(passes), segment)
		}
	}

	last := binary.LittleEndian.AppendUint32(nil, keyBytes)
	for _, word := range &lane[len(lane)-1] {
		last = binary.LittleEndian.AppendUint64(last, word)
	}
	tag, err := blake2b.New(int(keyBytes), nil)
	if err != nil {
		panic(err)
	}
	tag.Write(last)
	return tag.Sum(nil)
}

// firstBlock stretches the seed to a block (section 3.3): half of each digest in a chain, and the whole of the last.
func firstBlock(h0 [blake2b.Size]byte, index uint32) (b block) {
	const laneIndex, half = 0, 4
	input := append(binary.LittleEndian.AppendUint32(nil, blockBytes), h0[:]...)
	digest := blake2b.Sum512(binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(input, index), laneIndex))
	for at := 0; at <= len(b)-2*half; at += half {
		for i := range 2 * half {
			b[at+i] = binary.LittleEndian.Uint64(digest[8*i:])
		}
		digest = blake2b.Sum512(digest[:])
	}
	return b
}

// fill computes one segment of one pass (section 3.4).
func fill(lane []block, pass, passes, segment uint64) {
	size := uint64(len(lane))
	length := size / segments
	start := segment * length
	// For the first half pass, the choice of block must not depend on the password.
	blind := pass == 0 && segment < segments/2
	counter, addresses, zero := block{pass, 0, segment, size, passes, variant}, block{}, block{}

	for i := range length {
		at := start + i
		if blind && i%blockWords == 0 {
			counter[6]++
			addresses.compress(&zero, &counter, false)
			addresses.compress(&zero, &addresses, false)
		}
		if pass == 0 && at < 2 {
			continue
		}
		previous := &lane[(at+size-1)%size]
		random := previous[0]
		if blind {
			random = addresses[i%blockWords]
		}
		// The choice is among the blocks of the last three segments and this one, bar the previous, and leans to recent ones.
		oldest, count := uint64(0), at-1
		if pass > 0 {
			oldest, count = start+length, size-length+i-1
		}
		low := random & (1<<32 - 1)
		back := count * (low * low >> 32) >> 32
		lane[at].compress(previous, &lane[(oldest+count-1-back)%size], pass > 0)
	}
}
