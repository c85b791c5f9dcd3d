package argon2id

import (
	"crypto/subtle"
	"math/bits"
	"unsafe"
)

const (
	blockWords = 128
	blockBytes = 8 * blockWords
)

type block [blockWords]uint64

// compress sets b to G(x, y) of section 3.5, or with keep adds that to it by XOR. b may be x or y.
func (b *block) compress(x, y *block, keep bool) {
	var r block
	r.xor(x, y)
	if keep {
		b.xor(b, &r)
	} else {
		*b = r
	}
	permute(&r)
	b.xor(b, &r)
}

// permuteWords takes a block as eight by eight pairs of words. It permutes each row, and then each column.
func permuteWords(r *block) {
	for row := 0; row < blockWords; row += 16 {
		v := (*[16]uint64)(r[row:])
		v[0], v[4], v[8], v[12] = finish(begin(v[0], v[4], v[8], v[12]))
		v[1], v[5], v[9], v[13] = finish(begin(v[1], v[5], v[9], v[13]))
		v[2], v[6], v[10], v[14] = finish(begin(v[2], v[6], v[10], v[14]))
		v[3], v[7], v[11], v[15] = finish(begin(v[3], v[7], v[11], v[15]))
		v[0], v[5], v[10], v[15] = finish(begin(v[0], v[5], v[10], v[15]))
		v[1], v[6], v[11], v[12] = finish(begin(v[1], v[6], v[11], v[12]))
		v[2], v[7], v[8], v[13] = finish(begin(v[2], v[7], v[8], v[13]))
		v[3], v[4], v[9], v[14] = finish(begin(v[3], v[4], v[9], v[14]))
	}
	for column := 0; column < 16; column += 2 {
		v := (*[114]uint64)(r[column:])
		v[0], v[32], v[64], v[96] = finish(begin(v[0], v[32], v[64], v[96]))
		v[1], v[33], v[65], v[97] = finish(begin(v[1], v[33], v[65], v[97]))
		v[16], v[48], v[80], v[112] = finish(begin(v[16], v[48], v[80], v[112]))
		v[17], v[49], v[81], v[113] = finish(begin(v[17], v[49], v[81], v[113]))
		v[0], v[33], v[80], v[113] = finish(begin(v[0], v[33], v[80], v[113]))
		v[1], v[48], v[81], v[96] = finish(begin(v[1], v[48], v[81], v[96]))
		v[16], v[49], v[64], v[97] = finish(begin(v[16], v[49], v[64], v[97]))
		v[17], v[32], v[65], v[112] = finish(begin(v[17], v[32], v[65], v[112]))
	}
}

// xor sets b to x XOR y, with the processor's vector instructions.
func (b *block) xor(x, y *block) { subtle.XORBytes(b.bytes(), x.bytes(), y.bytes()) }

func (b *block) bytes() []byte { return (*[blockBytes]byte)(unsafe.Pointer(b))[:] }

// begin and finish are the halves of GB in section 3.6. The compiler would not inline the whole.
func begin(a, b, c, d uint64) (_, _, _, _ uint64) {
	a += b + 2*uint64(uint32(a))*uint64(uint32(b))
	d = bits.RotateLeft64(d^a, -32)
	c += d + 2*uint64(uint32(c))*uint64(uint32(d))
	return a, bits.RotateLeft64(b^c, -24), c, d
}

func finish(a, b, c, d uint64) (_, _, _, _ uint64) {
	a += b + 2*uint64(uint32(a))*uint64(uint32(b))
	d = bits.RotateLeft64(d^a, -16)
	c += d + 2*uint64(uint32(c))*uint64(uint32(d))
	return a, bits.RotateLeft64(b^c, -63), c, d
}
