package password

import (
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain/user"
)

func TestKnownAnswers(t *testing.T) {
	const long = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789chars after 72 are ignored"
	for _, tc := range []struct {
		name     string
		password user.Password
		hash     string
	}{
		// From Openwall's crypt_blowfish. The three prefixes agree on ASCII passwords.
		{"bcrypt 2a", "U*U", "$2a$05$CCCCCCCCCCCCCCCCCCCCC.E5YPO9kmyuRGyh0XouQYb4YMJKvyOeW"},
		{"bcrypt 2b", "U*U", "$2b$05$CCCCCCCCCCCCCCCCCCCCC.E5YPO9kmyuRGyh0XouQYb4YMJKvyOeW"},
		{"bcrypt 2y", "\xff\xff\xa3", "$2y$05$/OK.fbVrR/bpIqNJ5ianF.CE5elHaaO4EbggVDjb8P19RukzXSM3e"},
		{"bcrypt of over 72 bytes", long, "$2a$05$abcdefghijklmnopqrstuu5s2v8.iXieOjg/.AySBTTZIIVFJeBui"},
		// From the reference implementation of Argon2.
		{"argon2id", "password", "$argon2id$v=19$m=256,t=2,p=1$c29tZXNhbHQ$nf65EOgLrQMR/uIPnA4rEsF5h7TKyQwu9U1bMCHGi/4"},
		{"argon2id, p before t", "password", "$argon2id$v=19$m=256,p=2,t=2$c29tZXNhbHQ$bQk8UB/VmZZF4Oo79iDXuL5/0ttZwg2f/5U52iv1cDc"},
		{"argon2i", "password", "$argon2i$v=19$m=256,t=2,p=1$c29tZXNhbHQ$iekCn0Y3spW+sCcFanM2xBT63UP2sghkUoHLIUpWRS8"},
		// From RFC 6070 and RFC 7914; the SHA-512 key is OpenSSL's.
		{"pbkdf2-sha1", "password", "$pbkdf2-sha1$i=4096$c2FsdA$SwB5AbdlSJq+rUnZJvch0GWkKcE"},
		{"pbkdf2-sha256", "passwd", "$pbkdf2-sha256$i=1,l=64$c2FsdA$VawEblbjCJ/sFpHCJUS2BflBhSFt3gRl5oudV8INrLxJypzM8Xm2RZkWZLOdd+8xfHG4RbHjC9UJESBB06GXgw"},
		{"pbkdf2-sha512, padded", "password", "$pbkdf2-sha512$i=1$c2FsdA==$hn9wzxreAs/zdSWZo6U9xK80x6ZpgVrl1RNVThyM8lLALUcKKFoFAbrZmb/pQ8CPBQI119aLHaVeY/c7YKV/zg=="},
		// From passlib's manual.
		{"passlib", "password", "$pbkdf2-sha256$6400$.6UI/S.nXIk8jcbdHx3Fhg$98jZicV16ODfEsEZeYPGHU3kbrUrvUEXOPimVSQDD44"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			if got, err := ParseHash(" " + tc.hash + "\n"); got != tc.hash || err != nil {
				t.Fatalf("ParseHash = %q, %v", got, err)
			}
			wantVerdict(t, tc.password, tc.hash, true)
			wantVerdict(t, "x"+tc.password[1:], tc.hash, false)
		})
	}
}

const (
	saltAndKey = "$c29tZXNhbHQ$nf65EOgLrQMR/uIPnA4rEsF5h7TKyQwu9U1bMCHGi/4"
	bcryptTail = "$CCCCCCCCCCCCCCCCCCCCC.E5YPO9kmyuRGyh0XouQYb4YMJKvyOeW"
)

func TestParseHashAcceptsCostsUpToTheCaps(t *testing.T) {
	for _, hash := range []string{
		"$2b$14" + bcryptTail,
		"$argon2id$v=19$m=262144,t=4,p=64" + saltAndKey,
		"$pbkdf2-sha256$i=3000000" + saltAndKey,
		"$pbkdf2$i=1500000" + saltAndKey,
	} {
		if _, err := ParseHash(hash); err != nil {
			t.Errorf("%s %v", hash, err)
		}
	}
}

func TestParseHashNamesTheFault(t *testing.T) {
	const argon2id = "$argon2id$v=19$"
	for want, hashes := range map[string][]string{
		"must be a bcrypt, argon2, PBKDF2, scrypt, SHA-crypt, MD5-crypt, phpass, ASP.NET Identity or LDAP hash": {
			"", "$", "hunter2", "$2x$05" + bcryptTail, "x$2a$05" + bcryptTail, "$argon2d$v=19$m=256,t=2,p=1" + saltAndKey,
		},
		"must be at most 512 bytes": {strings.Repeat("$", 513)},
		"must be a whole bcrypt hash, which has 60 characters": {
			"$2a$", "$2a$05" + bcryptTail[:53], "$2a$05" + bcryptTail + "A", "$2a$05" + bcryptTail[:53] + "\x00",
		},
		"must have a bcrypt cost from 4 to 14": {"$2a$03" + bcryptTail, "$2a$15" + bcryptTail, "$2a$99" + bcryptTail},
		"must be written $argon2id$v=19$m=MEMORY,t=PASSES,p=LANES$SALT$KEY": {
			argon2id, "$argon2id$m=256,t=2,p=1" + saltAndKey, "$argon2id$v=16$m=256,t=2,p=1" + saltAndKey,
			argon2id + "m=256,t=0,p=1" + saltAndKey, argon2id + "m=256,t=2" + saltAndKey,
			argon2id + "m=256,t=2,p=1,p=1" + saltAndKey, argon2id + "m=256,t=2,p=1,keyid=1" + saltAndKey,
			argon2id + "m=4294967552,t=2,p=1" + saltAndKey, argon2id + "m=-1,t=2,p=1" + saltAndKey,
		},
		"must have m of at least 8 times p": {argon2id + "m=15,t=2,p=2" + saltAndKey},
		"must cost at most m=262144, t=64 and p=64, with m times t at most 1048576": {
			argon2id + "m=262145,t=1,p=1" + saltAndKey, argon2id + "m=262144,t=5,p=1" + saltAndKey,
			argon2id + "m=8,t=65,p=1" + saltAndKey, argon2id + "m=65536,t=1,p=256" + saltAndKey,
		},
		"must be written $pbkdf2$i=ITERATIONS$SALT$KEY": {
			"$pbkdf2$i=1", "$pbkdf2$i=0" + saltAndKey, "$pbkdf2$l=32" + saltAndKey, "$pbkdf2$i=1,x=1" + saltAndKey,
		},
		"must have at most 3000000 iterations for a key of its length": {"$pbkdf2-sha256$i=3000001" + saltAndKey},
		"must have at most 1500000 iterations for a key of its length": {"$pbkdf2-sha1$i=1500001" + saltAndKey},
		"must have a salt of 4 to 128 bytes, in base64":                {"$pbkdf2$i=1$$c2FsdA", "$pbkdf2$i=1$c2Fs!A$c2FsdA"},
		// An empty key would match every password.
		"must have a key of 16 to 128 bytes, in base64": {
			"$pbkdf2$i=1$c2FsdA$", argon2id + "m=256,t=2,p=1$c29tZXNhbHQ$", "$pbkdf2$i=1$c2FsdA$" + strings.Repeat("A", 172),
		},
	} {
		for _, hash := range hashes {
			if got, err := ParseHash(hash); got != "" || err == nil || err.Error() != want {
				t.Errorf("ParseHash(%q) = %q, %v; want the error %q", hash, got, err, want)
			}
			if matches, err := NewHasher().Verify(t.Context(), "password", hash); matches || err == nil {
				t.Errorf("Verify(%q) = %t, %v; want an error", hash, matches, err)
			}
		}
	}
}
