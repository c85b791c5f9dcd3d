package password

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"strconv"
	"strings"

	"github.com/rollbook/rollbook/domain/user"
)

// The keys that Django and Werkzeug derive with scrypt have this length, and those with PBKDF2 that of the digest.
const pythonScryptKeyBytes = 64

// parsePython reads METHOD$REST, as Django and Werkzeug write it. Both use the text of a salt as its bytes.
func parsePython(text string) (*checker, error) {
	method, rest, _ := strings.Cut(text, "$")
	fields := strings.Split(rest, "$")
	switch {
	case method == "argon2":
		return parseModular("$" + rest)
	case method == "bcrypt":
		return parseBcrypt(rest)
	case method == "bcrypt_sha256":
		return parsePrehashedBcrypt(rest, func(password []byte) string { return fmt.Sprintf("%x", sha256.Sum256(password)) })
	case method == "pbkdf2_sha1", method == "pbkdf2_sha256", method == "pbkdf2_sha512":
		return parseDjangoPBKDF2(digests[strings.TrimPrefix(method, "pbkdf2_")], fields)
	case method == "scrypt":
		return parseDjangoScrypt(fields)
	case strings.HasPrefix(method, "pbkdf2:"):
		return parseWerkzeugPBKDF2(strings.Split(method, ":")[1:], fields)
	case strings.HasPrefix(method, "scrypt:"):
		return parseWerkzeugScrypt(strings.Split(method, ":")[1:], fields)
	case digests[method] != nil && len(fields) == 2:
		return parseSaltedDigest(digests[method], fields[0], fields[1])
	}
	return nil, ErrUnknownScheme
}

func parseDjangoPBKDF2(newDigest func() hash.Hash, fields []string) (*checker, error) {
	if len(fields) != 3 {
		return nil, errors.New("must be written pbkdf2_DIGEST$ITERATIONS$SALT$KEY")
	}
	key, err := decodeBytes("key", fields[2], minKeyBytes, maxKeyBytes)
	if err != nil {
		return nil, err
	}
	return pbkdf2Checker(newDigest, number(fields[0]), []byte(fields[1]), key)
}

func parseDjangoScrypt(fields []string) (*checker, error) {
	if len(fields) != 5 {
		return nil, errors.New("must be written scrypt$N$SALT$R$P$KEY")
	}
	key, err := decodeWholeKey(base64.StdEncoding.DecodeString, fields[4], pythonScryptKeyBytes)
	if err != nil {
		return nil, err
	}
	return scryptChecker(log2(number(fields[0])), number(fields[2]), number(fields[3]), []byte(fields[1]), key)
}

func parseWerkzeugPBKDF2(params, fields []string) (*checker, error) {
	if len(params) != 2 || digests[params[0]] == nil || len(fields) != 2 {
		return nil, errors.New("must be written pbkdf2:DIGEST:ITERATIONS$SALT$KEY")
	}
	newDigest := digests[params[0]]
	key, err := decodeWholeKey(hex.DecodeString, fields[1], newDigest().Size())
	if err != nil {
		return nil, err
	}
	return pbkdf2Checker(newDigest, number(params[1]), []byte(fields[0]), key)
}

func parseWerkzeugScrypt(params, fields []string) (*checker, error) {
	if len(params) != 3 || len(fields) != 2 {
		return nil, errors.New("must be written scrypt:N:R:P$SALT$KEY")
	}
	key, err := decodeWholeKey(hex.DecodeString, fields[1], pythonScryptKeyBytes)
	if err != nil {
		return nil, err
	}
	return scryptChecker(log2(number(params[0])), number(params[1]), number(params[2]), []byte(fields[0]), key)
}

// parseSaltedDigest reads an old form that the two share. Django digests the salt and then the password, while
// Werkzeug takes an HMAC with the salt as its key. The text does not say which, so either matches.
func parseSaltedDigest(newDigest func() hash.Hash, salt, keyText string) (*checker, error) {
	key, err := decodeWholeKey(hex.DecodeString, keyText, newDigest().Size())
	if err != nil {
		return nil, err
	}
	return &checker{matches: func(password user.Password) (bool, error) {
		django, werkzeug := newDigest(), hmac.New(newDigest, []byte(salt))
		django.Write([]byte(salt + string(password)))
		werkzeug.Write([]byte(password))
		return hmac.Equal(django.Sum(nil), key) || hmac.Equal(werkzeug.Sum(nil), key), nil
	}}, nil
}

func decodeWholeKey(decode func(string) ([]byte, error), text string, size int) ([]byte, error) {
	key, err := decode(text)
	if err != nil || len(key) != size {
		return nil, fmt.Errorf("must end in a whole key of %d bytes", size)
	}
	return key, nil
}

// number returns 0, which is no valid cost, for text that is not a number.
func number(text string) uint64 {
	n, _ := strconv.ParseUint(text, 10, 32)
	return n
}
