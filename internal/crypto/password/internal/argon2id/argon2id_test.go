package argon2id

import (
	"bytes"
	"math/rand/v2"
	"sync"
	"testing"

	"golang.org/x/crypto/argon2"
)

func agree(t *testing.T, password, salt []byte, passes, memoryKiB, keyBytes uint32) {
	t.Helper()
	got, want := Key(password, salt, passes, memoryKiB, keyBytes), argon2.IDKey(password, salt, passes, memoryKiB, 1, keyBytes)
	if !bytes.Equal(got, want) {
		t.Errorf("password %x, salt %x, t=%d, m=%d: got %x, want %x", password, salt, passes, memoryKiB, got, want)
	}
}

// The sizes repeat and the hashes run side by side, so most of them get memory that another has just left.
func TestAgreesWithTheLibrary(t *testing.T) {
	sizes := []uint32{8, 9, 11, 12, 64, 511, 512, 516, 1030}
	var workers sync.WaitGroup
	for seed := range byte(4) {
		workers.Go(func() {
			source := rand.NewChaCha8([32]byte{seed})
			random := rand.New(source)
			for range 25 {
				password, salt := make([]byte, random.IntN(300)), make([]byte, random.IntN(40))
				_, _ = source.Read(password)
				_, _ = source.Read(salt)
				agree(t, password, salt, 1+random.Uint32N(3), sizes[random.IntN(len(sizes))], 4+random.Uint32N(61))
			}
		})
	}
	workers.Wait()
}

func TestAgreesAtFullSize(t *testing.T) {
	for _, password := range []string{"first", "second"} {
		agree(t, []byte(password), []byte("sixteen bytes..."), 2, 19<<10, 32)
	}
}

func TestMemoryIsReusedUntilItExpires(t *testing.T) {
	const blocks = 20
	first := borrow(blocks)
	first.giveBack()
	if borrow(blocks) != first {
		t.Fatal("spare memory was not reused")
	}
	first.expire()
	first.blocks[blocks-1][0] = 1 // This would fault, had borrowed memory been freed.
	first.giveBack()
	first.expire()
	if borrow(blocks) == first {
		t.Fatal("expired memory was lent again")
	}
}

func BenchmarkKey(b *testing.B) {
	password, salt := []byte("correct horse"), []byte("sixteen bytes...")
	b.Run("ours", func(b *testing.B) {
		for b.Loop() {
			Key(password, salt, 2, 19<<10, 32)
		}
	})
	b.Run("library", func(b *testing.B) {
		for b.Loop() {
			argon2.IDKey(password, salt, 2, 19<<10, 1, 32)
		}
	})
}

// A processor with vector instructions would otherwise never run the portable code.
func TestBothPermutationsAgree(t *testing.T) {
	var quick block
	for i := range quick {
		quick[i] = uint64(i) * 0x9e3779b97f4a7c15
	}
	portable := quick
	for range 100 {
		permute(&quick)
		if permuteWords(&portable); quick != portable {
			t.Fatalf("got %x, want %x", quick, portable)
		}
	}
}
