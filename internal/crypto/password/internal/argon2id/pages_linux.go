package argon2id

import "golang.org/x/sys/unix"

// preferHugePages spares the processor a page-table walk for each block that it picks at random.
func preferHugePages(mapped []byte) { _ = unix.Madvise(mapped, unix.MADV_HUGEPAGE) }
