package password

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"
	"time"

	"golang.org/x/crypto/argon2"

	"github.com/rollbook/rollbook/domain/user"
)

// The cost of our own hashes is one that OWASP recommends.
const (
	ownMemoryKiB = 19 << 10
	ownPasses    = 2
	ownLanes     = 1
	ownSaltBytes = 16
	ownKeyBytes  = 32
)

// The caps on imported hashes keep one check to about a second.
const (
	maxArgon2MemoryKiB = 256 << 10
	maxArgon2WorkKiB   = 1 << 20 // memory times passes
	maxArgon2Passes    = 64
	maxArgon2Lanes     = 64
)

type argon2Func func(password, salt []byte, passes, memoryKiB uint32, lanes uint8, keyBytes uint32) []byte

var argon2Variants = map[string]argon2Func{
	"argon2id": argon2.IDKey,
	"argon2i":  argon2.Key,
}

var ownCost = argon2Cost(ownMemoryKiB, ownPasses)

func argon2Cost(memoryKiB, passes uint64) cost {
	return cost{time: time.Duration(memoryKiB*passes) * time.Microsecond, bytes: int(memoryKiB) << 10}
}

func hashArgon2id(password user.Password) string {
	salt := make([]byte, ownSaltBytes)
	rand.Read(salt)
	key := argon2.IDKey([]byte(password), salt, ownPasses, ownMemoryKiB, ownLanes, ownKeyBytes)
	return ownText(salt, key)
}

var ownPrefix = fmt.Sprintf("$argon2id$v=%d$m=%d,t=%d,p=%d$", argon2.Version, ownMemoryKiB, ownPasses, ownLanes)

// Decoy is a hash of no known password. Checking against it takes as long as against any of ours.
var Decoy = ownText(make([]byte, ownSaltBytes), make([]byte, ownKeyBytes))

// IsOurs reports whether a hash is of the kind and cost that Hash makes.
func IsOurs(hash string) bool { return strings.HasPrefix(hash, ownPrefix) }

func ownText(salt, key []byte) string {
	return ownPrefix + base64.RawStdEncoding.EncodeToString(salt) + "$" + base64.RawStdEncoding.EncodeToString(key)
}

func parseArgon2(variant string, fields []string) (*checker, error) {
	errForm := errors.New("must be written $" + variant + "$v=19$m=MEMORY,t=PASSES,p=LANES$SALT$KEY")
	if len(fields) != 4 || fields[0] != "v=19" {
		return nil, errForm
	}
	params, ok := parseParams(fields[1])
	memory, passes, lanes := params["m"], params["t"], params["p"]
	switch {
	case !ok || len(params) != 3 || memory == 0 || passes == 0 || lanes == 0:
		return nil, errForm
	case memory < 8*lanes:
		return nil, errors.New("must have m of at least 8 times p")
	case memory > maxArgon2MemoryKiB || passes > maxArgon2Passes || lanes > maxArgon2Lanes || memory*passes > maxArgon2WorkKiB:
		return nil, fmt.Errorf("must cost at most m=%d, t=%d and p=%d, with m times t at most %d",
			maxArgon2MemoryKiB, maxArgon2Passes, maxArgon2Lanes, maxArgon2WorkKiB)
	}
	salt, key, err := decodeSaltAndKey(fields[2], fields[3])
	if err != nil {
		return nil, err
	}
	derive := argon2Variants[variant]
	matches := func(password user.Password) (bool, error) {
		derived := derive([]byte(password), salt, uint32(passes), uint32(memory), uint8(lanes), uint32(len(key)))
		return subtle.ConstantTimeCompare(derived, key) == 1, nil
	}
	return &checker{matches, argon2Cost(memory, passes)}, nil
}
