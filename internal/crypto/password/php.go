package password

import (
	"crypto/hmac"
	"crypto/md5"
	"crypto/sha512"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"fmt"
	"hash"
	"regexp"
	"strings"

	cryptbase64 "github.com/go-crypt/x/base64"

	"github.com/rollbook/rollbook/domain/user"
)

const (
	cryptAlphabet      = "./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
	minPHPassLogRounds = 7
	maxPHPassLogRounds = 19
)

var (
	phpassForm = regexp.MustCompile(`^\$[PH]\$([./0-9A-Za-z])([./0-9A-Za-z]{8})([./0-9A-Za-z]{22})$`)
	drupalForm = regexp.MustCompile(`^\$S\$([./0-9A-Za-z])([./0-9A-Za-z]{8})([./0-9A-Za-z]{43})$`)
)

// parsePHPass reads the portable hashes of phpass, and Drupal's, which use SHA-512 and cut the key short.
// No maintained library has them, so the chain of digests is put together here.
func parsePHPass(form *regexp.Regexp, newDigest func() hash.Hash, text string) (*checker, error) {
	parts := form.FindStringSubmatch(text)
	if parts == nil {
		return nil, errors.New("must be a whole phpass hash, which has 34 characters, or 55 from Drupal")
	}
	logRounds, salt, key := strings.Index(cryptAlphabet, parts[1]), parts[2], parts[3]
	if logRounds < minPHPassLogRounds || logRounds > maxPHPassLogRounds {
		return nil, fmt.Errorf("must have 2^%d to 2^%d rounds of phpass", minPHPassLogRounds, maxPHPassLogRounds)
	}
	return iteratedChecker(1<<logRounds, func(password user.Password) (bool, error) {
		digest, sum, secret := newDigest(), []byte(salt), []byte(password)
		for range 1 + 1<<logRounds {
			digest.Reset()
			digest.Write(sum)
			digest.Write(secret)
			sum = digest.Sum(sum[:0])
		}
		return subtle.ConstantTimeCompare(cryptbase64.EncodeCrypt(sum)[:len(key)], []byte(key)) == 1, nil
	}), nil
}

func parseWordPressPHPass(text string) (*checker, error) {
	check, err := parsePHPass(phpassForm, md5.New, text)
	if err != nil {
		return nil, err
	}
	return alsoAsWordPressPosts(check), nil
}

// parseWordPressBcrypt reads the hashes of WordPress 6.8 and later: "$wp", then bcrypt of an HMAC of the password.
func parseWordPressBcrypt(text string) (*checker, error) {
	check, err := parsePrehashedBcrypt(strings.TrimPrefix(text, "$wp"), func(password []byte) string {
		mac := hmac.New(sha512.New384, []byte("wp-sha384"))
		mac.Write(password)
		return base64.StdEncoding.EncodeToString(mac.Sum(nil))
	})
	if err != nil {
		return nil, err
	}
	return alsoAsWordPressPosts(check), nil
}

var addSlashes = strings.NewReplacer(`\`, `\\`, `'`, `\'`, `"`, `\"`)

// alsoAsWordPressPosts also tries a password as WordPress's forms hash it: trimmed, and with its quotes escaped.
func alsoAsWordPressPosts(check *checker) *checker {
	matches := func(password user.Password) (bool, error) {
		posted := addSlashes.Replace(strings.Trim(string(password), " \t\n\r\v"))
		return check.matches.either(user.Password(posted), password)
	}
	return &checker{matches, cost{time: 2 * check.cost.time}}
}
