package argon2id

import (
	"slices"
	"sync"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// linger is how long memory waits for the next hash before it goes back to the system.
const linger = 5 * time.Second

// memory lies outside Go's heap, where the collector would let as much garbage pile up beside it.
// A hash writes each block before it reads it, so what the last one left has no effect.
type memory struct {
	blocks []block
	mapped []byte // nil if the system refused, and blocks is on the heap
	expiry *time.Timer
}

var spare struct {
	sync.Mutex
	memories []*memory
}

func borrow(blocks int) *memory {
	if m := takeSpare(func(m *memory) bool { return len(m.blocks) == blocks }); m != nil {
		m.expiry.Stop()
		return m
	}
	mapped, err := unix.Mmap(-1, 0, blocks*blockBytes, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return &memory{blocks: make([]block, blocks)}
	}
	preferHugePages(mapped)
	return &memory{blocks: unsafe.Slice((*block)(unsafe.Pointer(&mapped[0])), blocks), mapped: mapped}
}

func (m *memory) giveBack() {
	spare.Lock()
	defer spare.Unlock()
	spare.memories = append(spare.memories, m)
	m.expiry = time.AfterFunc(linger, m.expire)
}

// expire frees the memory, unless a hash has borrowed it meanwhile.
func (m *memory) expire() {
	if takeSpare(func(other *memory) bool { return other == m }) != nil && m.mapped != nil {
		_ = unix.Munmap(m.mapped) // This fails only for memory that is not mapped.
	}
}

// takeSpare prefers the memory that was used last, so that any surplus expires.
func takeSpare(fits func(*memory) bool) *memory {
	spare.Lock()
	defer spare.Unlock()
	for i, m := range slices.Backward(spare.memories) {
		if fits(m) {
			spare.memories = slices.Delete(spare.memories, i, i+1)
			return m
		}
	}
	return nil
}
