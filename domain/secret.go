package domain

import (
	"crypto/sha256"
	"encoding/hex"
)

// HashSecret returns what is kept of a key's or a session's secret.
// Those are long and random, so a fast hash is enough.
func HashSecret(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return hex.EncodeToString(sum[:])
}
