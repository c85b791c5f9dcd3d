package main

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/crypto/argon2"

	"github.com/rollbook/rollbook/internal/crypto/password"
)

const (
	accountPassword, accountSalt = "benchmark", "sixteen bytes..."

	argon2MemoryKiB, argon2Passes, argon2Lanes = 19 << 10, 2, 1
)

// rawArgon2 calls the library itself, so that nothing of the server's can slow the baseline too.
func rawArgon2() []byte {
	return argon2.IDKey([]byte(accountPassword), []byte(accountSalt), argon2Passes, argon2MemoryKiB, argon2Lanes, 32)
}

// ownHash returns a hash of accountPassword that the server will check as it is, and not replace.
func ownHash() (string, error) {
	encode := base64.RawStdEncoding.EncodeToString
	hash := fmt.Sprintf("$argon2id$v=%d$m=%d,t=%d,p=%d$%s$%s",
		argon2.Version, argon2MemoryKiB, argon2Passes, argon2Lanes, encode([]byte(accountSalt)), encode(rawArgon2()))
	if !password.IsOurs(hash) {
		return "", errors.New("the benchmark's argon2id cost is not the server's")
	}
	return hash, nil
}

// argon2Rate returns how many hashes all cores make in a second, after a warm-up.
func argon2Rate(ctx context.Context, duration time.Duration) float64 {
	measure := func(d time.Duration) float64 {
		var hashes atomic.Int64
		var cores sync.WaitGroup
		start, more := time.Now(), during(d)
		for range runtime.GOMAXPROCS(0) {
			cores.Go(func() {
				for ; more() && ctx.Err() == nil; hashes.Add(1) {
					rawArgon2()
				}
			})
		}
		cores.Wait()
		return float64(hashes.Load()) / time.Since(start).Seconds()
	}
	measure(duration / 5)
	return measure(duration)
}
