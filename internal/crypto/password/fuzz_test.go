package password

import (
	"strings"
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain"
)

func FuzzParseHash(f *testing.F) {
	for _, seed := range []string{
		"$2b$04" + bcryptTail, "$2y$15" + bcryptTail, " $argon2id$v=19$m=16,t=1,p=2" + saltAndKey + "\n", "$argon2i$v=19$t=4,m=262144,p=1" + saltAndKey,
		"$pbkdf2-sha256$i=2,l=32" + saltAndKey + "=", "$pbkdf2$3" + saltAndKey, "$firescrypt$ln=2,r=1,p=1" + saltAndKey + "$Bw" + saltAndKey[12:],
		"$pbkdf2$3$c29tZX\nNhbHQ" + saltAndKey[12:],
	} {
		f.Add(seed)
	}
	for _, v := range foreignHashes {
		f.Add(v.hash)
	}
	f.Fuzz(func(t *testing.T, text string) {
		hash, err := ParseHash(text)
		if err != nil {
			return
		}
		check, err := parse(hash)
		if err != nil || hash != strings.TrimSpace(text) || domain.CheckText(hash) != nil {
			t.Fatalf("%q was accepted as %q, which gives %v", text, hash, err)
		}
		if c := check.cost; c.time < 0 || c.time > 3*time.Second || c.bytes < 0 || c.bytes > costlyBytes {
			t.Fatalf("%q was accepted at the cost %+v", hash, c)
		}
		if check.cost.time > 20*time.Millisecond {
			return
		}
		// What was accepted must not fail at the user's next sign-in, or let just anyone in.
		if matches, err := check.matches("not the password"); matches || err != nil {
			t.Errorf("a wrong password gave %t, %v", matches, err)
		}
	})
}
