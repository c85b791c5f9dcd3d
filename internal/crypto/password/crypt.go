package password

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"time"

	"github.com/go-crypt/crypt/algorithm"
	"github.com/go-crypt/crypt/algorithm/md5crypt"
	"github.com/go-crypt/crypt/algorithm/scrypt"
	"github.com/go-crypt/crypt/algorithm/shacrypt"
	"github.com/go-crypt/x/yescrypt"

	"github.com/rollbook/rollbook/domain/user"
)

// SHA-crypt, MD5-crypt and phpass digest the whole password in every round, so its length multiplies their cost.
// A longer password than maxIteratedBytes matches none of them, and iteratedRoundTime is for one of that length.
const (
	maxIteratedBytes  = 256
	iteratedRoundTime = 2 * time.Microsecond
)

const (
	maxSHACryptRounds = 1_000_000
	md5CryptRounds    = 1000
)

// The library takes a key of any length, so a hash that was cut short would import and never match.
var (
	sha256CryptForm = regexp.MustCompile(`^\$5\$(?:rounds=(\d{1,9})\$)?[!-#%-~]{1,16}\$[./0-9A-Za-z]{43}$`)
	sha512CryptForm = regexp.MustCompile(`^\$6\$(?:rounds=(\d{1,9})\$)?[!-#%-~]{1,16}\$[./0-9A-Za-z]{86}$`)
	md5CryptForm    = regexp.MustCompile(`^\$1\$[!-#%-~]{1,8}\$[./0-9A-Za-z]{22}$`)
	yescryptForm    = regexp.MustCompile(`^\$y\$(j[./0-9A-Za-j]{2})\$([./0-9A-Za-z]{2,86})\$([./0-9A-Za-z]{43})$`)
)

func parseSHACrypt(form *regexp.Regexp, hash string) (*checker, error) {
	parts := form.FindStringSubmatch(hash)
	if parts == nil {
		return nil, errors.New("must be a whole SHA-crypt hash, whose key has 43 characters after $5$ and 86 after $6$")
	}
	rounds := shacrypt.IterationsDefaultOmitted
	if parts[1] != "" {
		rounds, _ = strconv.Atoi(parts[1]) // The form allows only digits.
	}
	if rounds < shacrypt.IterationsMin || rounds > maxSHACryptRounds {
		return nil, fmt.Errorf("must have %d to %d rounds of SHA-crypt", shacrypt.IterationsMin, maxSHACryptRounds)
	}
	matches, err := decodeWith(shacrypt.Decode, hash)
	if err != nil {
		return nil, err
	}
	return iteratedChecker(rounds, matches), nil
}

func parseMD5Crypt(hash string) (*checker, error) {
	if !md5CryptForm.MatchString(hash) {
		return nil, errors.New("must be a whole MD5-crypt hash, whose key has 22 characters")
	}
	matches, err := decodeWith(md5crypt.Decode, hash)
	if err != nil {
		return nil, err
	}
	return iteratedChecker(md5CryptRounds, matches), nil
}

func parseYescrypt(hash string) (*checker, error) {
	errForm := errors.New("must be a whole yescrypt hash, written $y$jXX$SALT$KEY")
	parts := yescryptForm.FindStringSubmatch(hash)
	if parts == nil || yescrypt.Decode64([]byte(parts[2])) == nil {
		return nil, errForm
	}
	_, logN, r, err := yescrypt.DecodeSetting([]byte(parts[1]))
	if err != nil {
		return nil, errForm
	}
	if err := checkScryptCost(uint64(logN), uint64(r), 1); err != nil {
		return nil, err
	}
	matches, err := decodeWith(scrypt.Decode, hash)
	if err != nil {
		return nil, err
	}
	return &checker{matches, scryptCost(uint64(logN), uint64(r))}, nil
}

// decodeWith drops the library's error, which may quote the hash.
func decodeWith(decode func(string) (algorithm.Digest, error), hash string) (matcher, error) {
	digest, err := decode(hash)
	if err != nil {
		return nil, errors.New("has a salt or a key that is not valid")
	}
	return func(password user.Password) (bool, error) { return digest.MatchAdvanced(string(password)) }, nil
}

func iteratedChecker(rounds int, matches matcher) *checker {
	bounded := func(password user.Password) (bool, error) {
		if len(password) > maxIteratedBytes {
			// The work is done all the same, as a quick refusal would show that the user exists.
			_, err := matches(password[:maxIteratedBytes])
			return false, err
		}
		return matches(password)
	}
	return &checker{bounded, cost{time: time.Duration(rounds) * iteratedRoundTime}}
}
