package password

import (
	"crypto/subtle"
	"errors"
	"fmt"
	"math/bits"
	"time"

	"golang.org/x/crypto/scrypt"

	"github.com/rollbook/rollbook/domain/user"
)

// scrypt takes 128 × N × r bytes, and goes through them p times. The caps keep one check to about a second.
const (
	maxScryptBytes     = 256 << 20
	maxScryptWorkBytes = 512 << 20
	maxScryptR         = 32
	maxScryptP         = 16
)

// parseScrypt reads the PHC text that passlib writes.
func parseScrypt(fields []string) (*checker, error) {
	errForm := errors.New("must be written $scrypt$ln=LOG_N,r=R,p=P$SALT$KEY")
	if len(fields) != 3 {
		return nil, errForm
	}
	params, ok := parseParams(fields[0])
	if !ok || len(params) != 3 {
		return nil, errForm
	}
	salt, key, err := decodeSaltAndKey(fields[1], fields[2])
	if err != nil {
		return nil, err
	}
	return scryptChecker(params["ln"], params["r"], params["p"], salt, key)
}

func scryptChecker(logN, r, p uint64, salt, key []byte) (*checker, error) {
	if err := checkScryptCost(logN, r, p); err != nil {
		return nil, err
	}
	matches := func(password user.Password) (bool, error) {
		derived, err := scrypt.Key([]byte(password), salt, 1<<logN, int(r), int(p), len(key))
		return subtle.ConstantTimeCompare(derived, key) == 1, err
	}
	c := scryptCost(logN, r)
	c.time *= time.Duration(p)
	return &checker{matches, c}, nil
}

func checkScryptCost(logN, r, p uint64) error {
	const maxLogN = 32 // keeps the products below from overflowing
	switch memory := 128 * r << min(logN, maxLogN); {
	case logN < 1 || r < 1 || r > maxScryptR || p < 1 || p > maxScryptP:
		return fmt.Errorf("must have an N that is a power of two above 1, r from 1 to %d and p from 1 to %d",
			maxScryptR, maxScryptP)
	case memory > maxScryptBytes || memory*p > maxScryptWorkBytes:
		return fmt.Errorf("must take at most %d MiB (128 times N times r), and that times p must be at most %d MiB",
			maxScryptBytes>>20, maxScryptWorkBytes>>20)
	}
	return nil
}

// log2 returns 0 for a number that is no power of two.
func log2(n uint64) uint64 {
	if bits.OnesCount64(n) != 1 {
		return 0
	}
	return uint64(bits.TrailingZeros64(n))
}

func scryptCost(logN, r uint64) cost {
	bytes := 128 * int(r) << logN
	return cost{time: time.Duration(bytes) * 3 * time.Nanosecond, bytes: bytes}
}
