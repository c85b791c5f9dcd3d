package password

import (
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"crypto/subtle"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"strconv"
	"strings"

	"github.com/go-crypt/x/ldap"

	"github.com/rollbook/rollbook/domain/user"
)

// digests has the names that Python and LDAP's labels use. LDAP calls SHA-1 "SHA".
var digests = map[string]func() hash.Hash{
	"md5": md5.New, "sha": sha1.New, "sha1": sha1.New,
	"sha256": sha256.New, "sha384": sha512.New384, "sha512": sha512.New,
}

// parseLabelled reads {LABEL}HASH, as LDAP servers, Dovecot and Spring Security write it.
func parseLabelled(text string) (*checker, error) {
	label, rest, _ := strings.Cut(text[1:], "}")
	switch label = strings.ToLower(label); label {
	case "crypt", "md5-crypt", "sha256-crypt", "sha512-crypt", "blf-crypt", "bcrypt",
		"argon2", "argon2i", "argon2id", "argon2@springsecurity_v5_8":
		return parseModular(rest)
	case "ldap":
		return parse(rest)
	case "scrypt", "scrypt@springsecurity_v5_8":
		return parseSpringScrypt(rest)
	case "pbkdf2", "pbkdf2-sha1", "pbkdf2-sha256", "pbkdf2-sha512":
		if label == "pbkdf2" && !strings.Contains(rest, "$") {
			return parseSpringPBKDF2(rest, sha1.New, 185_000, 8)
		}
		return parsePBKDF2(label, strings.Split(rest, "$"))
	case "pbkdf2@springsecurity_v5_8":
		return parseSpringPBKDF2(rest, sha256.New, 310_000, 16)
	case "md5", "sha", "sha256", "sha384", "sha512":
		return parseLDAP(digests[label], rest, false)
	case "smd5", "ssha", "ssha256", "ssha384", "ssha512":
		return parseLDAP(digests[label[1:]], rest, true)
	}
	return nil, ErrUnknownScheme
}

// parseLDAP reads the base64 of a digest and of the salt that follows it.
func parseLDAP(newDigest func() hash.Hash, text string, salted bool) (*checker, error) {
	size := newDigest().Size()
	raw, err := base64.StdEncoding.DecodeString(text)
	switch {
	case salted && (err != nil || len(raw) <= size):
		return nil, fmt.Errorf("must hold a digest of %d bytes and a salt, in base64", size)
	case !salted && (err != nil || len(raw) != size):
		return nil, fmt.Errorf("must hold a digest of %d bytes, in base64", size)
	}
	return &checker{matches: func(password user.Password) (bool, error) {
		return subtle.ConstantTimeCompare(ldap.Key(newDigest, []byte(password), raw[size:]), raw) == 1, nil
	}}, nil
}

// parseSpringScrypt reads $PARAMS$SALT$KEY, where the bytes of the hexadecimal PARAMS are log N, r and p.
func parseSpringScrypt(text string) (*checker, error) {
	errForm := errors.New("must be written {scrypt}$PARAMS$SALT$KEY")
	fields := strings.Split(text, "$")
	if len(fields) != 4 || fields[0] != "" {
		return nil, errForm
	}
	params, err := strconv.ParseUint(fields[1], 16, 32)
	if err != nil {
		return nil, errForm
	}
	salt, key, err := decodeSaltAndKey(fields[2], fields[3])
	if err != nil {
		return nil, err
	}
	return scryptChecker(params>>16, params>>8&0xff, params&0xff, salt, key)
}

// parseSpringPBKDF2 reads a salt and a key in hexadecimal. The label stands for the other parameters.
func parseSpringPBKDF2(text string, newDigest func() hash.Hash, iterations uint64, saltBytes int) (*checker, error) {
	const keyBytes = 32
	raw, err := hex.DecodeString(text)
	if err != nil || len(raw) != saltBytes+keyBytes {
		return nil, fmt.Errorf("must have %d hexadecimal digits, as Spring Security's defaults give", 2*(saltBytes+keyBytes))
	}
	return pbkdf2Checker(newDigest, iterations, raw[:saltBytes], raw[saltBytes:])
}
