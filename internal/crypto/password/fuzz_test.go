package password

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain"
)

// work estimates what checking a hash costs, from its text alone, as a share of the most that its kind may.
func work(hash string) float64 {
	number := func(pattern string) float64 {
		n, _ := strconv.ParseFloat(regexp.MustCompile(pattern).FindStringSubmatch(hash)[1], 64)
		return n
	}
	switch {
	case strings.HasPrefix(hash, "$2"):
		return math.Exp2(number(`^.{4}(\d\d)`) - 14)
	case strings.HasPrefix(hash, "$argon2"):
		return number(`[$,]m=(\d+)`) * number(`[$,]t=(\d+)`) / (1 << 20)
	case strings.HasPrefix(hash, "$firescrypt"):
		return math.Exp2(number(`[$,]ln=(\d+)`)) * number(`[$,]r=(\d+)`) / (8 << 14)
	}
	return number(`^\$[^$]+\$(?:l=\d+,)?(?:i=)?(\d+)`) / 3e6
}

func FuzzParseHash(f *testing.F) {
	for _, seed := range []string{
		"$2b$04" + bcryptTail, "$2y$15" + bcryptTail, " $argon2id$v=19$m=16,t=1,p=2" + saltAndKey + "\n", "$argon2i$v=19$t=4,m=262144,p=1" + saltAndKey,
		"$pbkdf2-sha256$i=2,l=32" + saltAndKey + "=", "$pbkdf2$3" + saltAndKey, "$firescrypt$ln=2,r=1,p=1" + saltAndKey + "$Bw" + saltAndKey[12:],
		"$pbkdf2$3$c29tZX\nNhbHQ" + saltAndKey[12:],
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		hash, err := ParseHash(text)
		if err != nil {
			return
		}
		if hash != strings.TrimSpace(text) || domain.CheckText(hash) != nil || work(hash) > 1 {
			t.Fatalf("%q was accepted as %q, at %g times the greatest cost", text, hash, work(hash))
		}
		if work(hash) > 0.001 {
			return
		}
		// What was accepted must not fail at the user's next sign-in, or let just anyone in.
		check, err := parse(hash)
		if err != nil {
			t.Fatal(err)
		}
		if matches, err := check.matches("not the password"); matches || err != nil {
			t.Errorf("a wrong password gave %t, %v", matches, err)
		}
	})
}
