package password

import (
	"crypto/pbkdf2"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"crypto/subtle"
	"errors"
	"fmt"
	"hash"
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain/user"
)

// maxPBKDF2Rounds keeps one check to about a second. A key longer than the digest is derived
// block by block, and each block costs all the iterations again.
const maxPBKDF2Rounds = 3_000_000

const pbkdf2RoundTime = time.Second / maxPBKDF2Rounds

var pbkdf2Digests = map[string]func() hash.Hash{
	"pbkdf2":        sha1.New,
	"pbkdf2-sha1":   sha1.New,
	"pbkdf2-sha256": sha256.New,
	"pbkdf2-sha512": sha512.New,
}

func parsePBKDF2(scheme string, fields []string) (*checker, error) {
	errForm := errors.New("must be written $" + scheme + "$i=ITERATIONS$SALT$KEY")
	if len(fields) != 3 {
		return nil, errForm
	}
	list := fields[0]
	if !strings.Contains(list, "=") {
		list = "i=" + list // as passlib writes it
	}
	params, ok := parseParams(list)
	iterations := params["i"]
	// Writers give l in bytes or in bits. The key itself says how long it is.
	delete(params, "l")
	if !ok || len(params) != 1 || iterations == 0 {
		return nil, errForm
	}
	salt, key, err := decodeSaltAndKey(fields[1], fields[2])
	if err != nil {
		return nil, err
	}
	return pbkdf2Checker(pbkdf2Digests[scheme], iterations, salt, key)
}

func pbkdf2Checker(digest func() hash.Hash, iterations uint64, salt, key []byte) (*checker, error) {
	if iterations == 0 {
		return nil, errors.New("must have a number of iterations above 0")
	}
	blocks := (len(key)-1)/digest().Size() + 1
	if most := maxPBKDF2Rounds / blocks; iterations > uint64(most) {
		return nil, fmt.Errorf("must have at most %d iterations for a key of its length", most)
	}
	matches := func(password user.Password) (bool, error) {
		derived, err := pbkdf2.Key(digest, string(password), salt, int(iterations), len(key))
		return subtle.ConstantTimeCompare(derived, key) == 1, err
	}
	return &checker{matches, cost{time: time.Duration(iterations) * time.Duration(blocks) * pbkdf2RoundTime}}, nil
}
