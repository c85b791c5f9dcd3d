// Package seal encrypts and authenticates bytes with AES-256-GCM.
package seal

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"slices"
)

// ErrBroken means that sealed bytes were altered, or are being opened with another key or binding.
var ErrBroken = errors.New("the seal does not open")

// Key is a secret key.
type Key [32]byte

// NewKey generates a random Key.
func NewKey() Key {
	var k Key
	rand.Read(k[:])
	return k
}

// Seal is Cipher.Seal, for a key that is used once or twice.
func (k Key) Seal(plain, binding []byte) []byte { return k.Cipher().Seal(plain, binding) }

// Open undoes Seal.
func (k Key) Open(sealed, binding []byte) ([]byte, error) { return k.Cipher().Open(sealed, binding) }

// Hash returns the HMAC-SHA-256 of the joined parts. It serves as a keyed hash or as a derived key.
func (k Key) Hash(parts ...string) Key {
	mac := hmac.New(sha256.New, k[:])
	mac.Write(Join(parts...))
	return Key(mac.Sum(nil))
}

// String keeps the key out of formatted output.
func (Key) String() string { return "[key]" }

// Join puts each part after its length, as four big-endian bytes, so that different lists never give the same bytes.
func Join[T ~string | ~[]byte](parts ...T) []byte { return AppendJoined(nil, parts...) }

// AppendJoined appends what Join returns.
func AppendJoined[T ~string | ~[]byte](joined []byte, parts ...T) []byte {
	size := 0
	for _, part := range parts {
		size += 4 + len(part)
	}
	joined = slices.Grow(joined, size)
	for _, part := range parts {
		joined = append(binary.BigEndian.AppendUint32(joined, uint32(len(part))), part...)
	}
	return joined
}

// Cipher is a Key that is set up for use, which costs as much as sealing a kilobyte. It is safe for concurrent use.
type Cipher struct {
	aead cipher.AEAD
}

// Cipher sets the key up.
func (k Key) Cipher() Cipher {
	block, err := aes.NewCipher(k[:])
	if err != nil {
		panic(err) // A Key always has a valid size.
	}
	aead, err := cipher.NewGCMWithRandomNonce(block)
	if err != nil {
		panic(err)
	}
	return Cipher{aead}
}

// Seal returns a random nonce, the ciphertext and the tag. They open only with the same binding.
func (c Cipher) Seal(plain, binding []byte) []byte { return c.aead.Seal(nil, nil, plain, binding) }

// Open undoes Seal.
func (c Cipher) Open(sealed, binding []byte) ([]byte, error) {
	return c.AppendOpened(nil, sealed, binding)
}

// AppendOpened appends what Open returns.
func (c Cipher) AppendOpened(to, sealed, binding []byte) ([]byte, error) {
	plain, err := c.aead.Open(to, nil, sealed, binding)
	if err != nil {
		return nil, ErrBroken
	}
	return plain, nil
}

// String keeps the key out of formatted output.
func (Cipher) String() string { return "[key]" }
