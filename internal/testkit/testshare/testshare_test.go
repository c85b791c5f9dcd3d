package testshare

import (
	"errors"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
)

func TestOnceMakesAWholeThingOnce(t *testing.T) {
	path, errCut := filepath.Join(t.TempDir(), "thing"), errors.New("cut short")
	err := Once(path, func(draft string) error { return errors.Join(os.Mkdir(draft, 0o700), errCut) })
	if !errors.Is(err, errCut) {
		t.Fatalf("got %v, want %v", err, errCut)
	}

	var made atomic.Int64
	var callers sync.WaitGroup
	for range 8 {
		callers.Go(func() {
			err := Once(path, func(draft string) error {
				made.Add(1)
				return os.WriteFile(draft, []byte("whole"), 0o600)
			})
			if text, readErr := os.ReadFile(path); err != nil || string(text) != "whole" {
				t.Errorf("got %q and the errors %v and %v", text, err, readErr)
			}
		})
	}
	callers.Wait()
	if made.Load() != 1 {
		t.Errorf("it was made %d times", made.Load())
	}
}
