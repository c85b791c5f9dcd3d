package password

import (
	"crypto/sha512"
	"encoding/base64"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

const (
	maxHashBytes = 512
	minSaltBytes = 4
	maxSaltBytes = 128
	minKeyBytes  = 16
	maxKeyBytes  = 128
)

// ErrUnknownScheme is ParseHash's error for text that is no hash of a kind that it knows.
var ErrUnknownScheme = errors.New(
	"must be a bcrypt, argon2, PBKDF2, scrypt, SHA-crypt, MD5-crypt, phpass, ASP.NET Identity or LDAP hash")

// checker checks passwords against one hash. Making it is cheap, and each check has the cost.
type checker struct {
	matches matcher
	cost    cost
}

// matcher reports whether a password matches one hash.
type matcher func(user.Password) (bool, error)

// either tries a second password if the first does not match, and is not the same.
func (matches matcher) either(first, second user.Password) (bool, error) {
	if ok, err := matches(first); ok || err != nil || second == first {
		return ok, err
	}
	return matches(second)
}

// ParseHash accepts a hash made elsewhere, as that system stored it, if Verify can check it at a bearable cost.
// It does no hashing, and its errors never quote the hash.
func ParseHash(s string) (string, error) {
	s = strings.TrimSpace(s)
	if _, err := parse(s); err != nil {
		return "", err
	}
	if err := domain.CheckText(s); err != nil {
		return "", err
	}
	return s, nil
}

func parse(hash string) (*checker, error) {
	if len(hash) > maxHashBytes {
		return nil, fmt.Errorf("must be at most %d bytes", maxHashBytes)
	}
	switch {
	case strings.HasPrefix(hash, "$"):
		return parseModular(hash)
	case strings.HasPrefix(hash, "{"):
		return parseLabelled(hash)
	case strings.Contains(hash, "$"):
		return parsePython(hash)
	}
	return parseASPNet(hash)
}

// parseModular reads $SCHEME$…, the form of crypt(3) and of PHC.
func parseModular(hash string) (*checker, error) {
	fields := strings.Split(hash, "$")
	if len(fields) < 3 || fields[0] != "" {
		return nil, ErrUnknownScheme
	}
	switch scheme := fields[1]; {
	case scheme == "2a", scheme == "2b", scheme == "2y":
		return parseBcrypt(hash)
	case argon2Variants[scheme] != nil:
		return parseArgon2(scheme, fields[2:])
	case pbkdf2Digests[scheme] != nil:
		return parsePBKDF2(scheme, fields[2:])
	case scheme == "scrypt":
		return parseScrypt(fields[2:])
	case scheme == firebaseScheme:
		return parseFirebase(fields[2:])
	case scheme == "y":
		return parseYescrypt(hash)
	case scheme == "1":
		return parseMD5Crypt(hash)
	case scheme == "5":
		return parseSHACrypt(sha256CryptForm, hash)
	case scheme == "6":
		return parseSHACrypt(sha512CryptForm, hash)
	case scheme == "P", scheme == "H":
		return parseWordPressPHPass(hash)
	case scheme == "S":
		return parsePHPass(drupalForm, sha512.New, hash)
	case scheme == "wp":
		return parseWordPressBcrypt(hash)
	}
	return nil, ErrUnknownScheme
}

// parseParams reads a list such as "m=19456,t=2,p=1". Libraries disagree on the order.
func parseParams(list string) (params map[string]uint64, ok bool) {
	params = map[string]uint64{}
	for pair := range strings.SplitSeq(list, ",") {
		name, digits, _ := strings.Cut(pair, "=")
		value, err := strconv.ParseUint(digits, 10, 32)
		if _, repeated := params[name]; repeated || err != nil {
			return nil, false
		}
		params[name] = value
	}
	return params, true
}

// decodeBytes reads a salt or a key. Beyond PHC's own base64, it takes padding and passlib's "." for "+".
func decodeBytes(what, text string, minBytes, maxBytes int) ([]byte, error) {
	decoded, err := base64.RawStdEncoding.DecodeString(strings.ReplaceAll(strings.TrimRight(text, "="), ".", "+"))
	if err != nil || len(decoded) < minBytes || len(decoded) > maxBytes {
		return nil, fmt.Errorf("must have a %s of %d to %d bytes, in base64", what, minBytes, maxBytes)
	}
	return decoded, nil
}

func decodeSaltAndKey(saltText, keyText string) (salt, key []byte, err error) {
	if salt, err = decodeBytes("salt", saltText, minSaltBytes, maxSaltBytes); err != nil {
		return nil, nil, err
	}
	key, err = decodeBytes("key", keyText, minKeyBytes, maxKeyBytes)
	return salt, key, err
}
