package password

import (
	"encoding/base64"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/rollbook/rollbook/domain/user"
)

const (
	maxHashBytes = 512
	minSaltBytes = 4
	maxSaltBytes = 128
	minKeyBytes  = 16
	maxKeyBytes  = 128
)

// checker checks passwords against one hash. Making it is cheap, and each check has the cost.
type checker struct {
	matches func(user.Password) (bool, error)
	cost    cost
}

// ParseHash accepts a hash made elsewhere, if Verify can check it at a bearable cost: bcrypt, the PHC text
// of argon2id, argon2i or PBKDF2, or what Firebase.Text wrote. It does no hashing, and its errors never quote the hash.
func ParseHash(s string) (string, error) {
	s = strings.TrimSpace(s)
	if _, err := parse(s); err != nil {
		return "", err
	}
	return s, nil
}

func parse(hash string) (*checker, error) {
	if len(hash) > maxHashBytes {
		return nil, fmt.Errorf("must be at most %d bytes", maxHashBytes)
	}
	if fields := strings.Split(hash, "$"); len(fields) > 2 && fields[0] == "" {
		switch scheme := fields[1]; {
		case scheme == "2a", scheme == "2b", scheme == "2y":
			return parseBcrypt(hash)
		case argon2Variants[scheme] != nil:
			return parseArgon2(scheme, fields[2:])
		case pbkdf2Digests[scheme] != nil:
			return parsePBKDF2(scheme, fields[2:])
		case scheme == firebaseScheme:
			return parseFirebase(fields[2:])
		}
	}
	return nil, errors.New("must be a bcrypt hash, or the PHC text of an argon2id, argon2i or pbkdf2 hash")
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
