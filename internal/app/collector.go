package app

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// minGarbage is how much may always be allocated between two collections.
const minGarbage = 32 << 20

// paceCollector returns the garbage of the start to the system, and from then on spaces collections by what they cost.
// Go's default lets the heap double. That doubles the memory of password hashes and transfers too,
// though it holds no pointers and costs the collector nothing.
func paceCollector() {
	debug.FreeOSMemory()
	if os.Getenv("GOGC") == "" {
		setGCPercent(struct{}{})
	}
}

// setGCPercent runs again after each collection.
func setGCPercent(struct{}) {
	heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/total:bytes"}}
	metrics.Read(heap)
	debug.SetGCPercent(gcPercent(heap[0].Value.Uint64(), heap[1].Value.Uint64()))
	runtime.AddCleanup(new(*byte), setGCPercent, struct{}{})
}

// gcPercent allows as much garbage as a collection has to scan. The quarter keeps a machine with many cores from
// collecting after every second hash.
func gcPercent(live, scanned uint64) int {
	return int(100 * max(scanned, live/4, minGarbage) / live)
}
