package password

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"golang.org/x/crypto/bcrypt"

	"github.com/rollbook/rollbook/domain/user"
)

const (
	maxBcryptCost   = 14 // about a second
	bcryptRoundTime = 60 * time.Microsecond
	bcryptKeyBytes  = 72
	bcryptHashBytes = 60
)

const bcryptAlphabet = "./ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789"

// The pattern ends before the salt, which it would take ten times as long to match.
var bcryptHead = regexp.MustCompile(`^\$2[aby]\$[0-9]{2}\$$`)

func parseBcrypt(hash string) (*checker, error) {
	if len(hash) != bcryptHashBytes || !bcryptHead.MatchString(strings.TrimRight(hash, bcryptAlphabet)) {
		return nil, errors.New("must be a whole bcrypt hash, which has 60 characters")
	}
	logRounds, err := bcrypt.Cost([]byte(hash))
	if err != nil || logRounds > maxBcryptCost {
		return nil, fmt.Errorf("must have a bcrypt cost from %d to %d", bcrypt.MinCost, maxBcryptCost)
	}
	matches := func(password user.Password) (bool, error) {
		// The system that made the hash cut the password at 72 bytes, so the hash says nothing of the
		// rest. Refusing a longer password would lock out the user who has one, so it is cut here too.
		// Every byte counts again once the password is hashed anew, which is never with bcrypt.
		err := bcrypt.CompareHashAndPassword([]byte(hash), []byte(password[:min(len(password), bcryptKeyBytes)]))
		if errors.Is(err, bcrypt.ErrMismatchedHashAndPassword) {
			return false, nil
		}
		return err == nil, err
	}
	return &checker{matches, cost{time: bcryptRoundTime << logRounds}}, nil
}

// parsePrehashedBcrypt reads a bcrypt hash of a digest of the password, by which frameworks get past its 72 bytes.
func parsePrehashedBcrypt(hash string, prehash func(password []byte) string) (*checker, error) {
	check, err := parseBcrypt(hash)
	if err != nil {
		return nil, err
	}
	matches := func(password user.Password) (bool, error) {
		return check.matches(user.Password(prehash([]byte(password))))
	}
	return &checker{matches, check.cost}, nil
}
