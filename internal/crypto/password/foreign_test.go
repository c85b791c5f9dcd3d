package password

import (
	"strings"
	"testing"

	"golang.org/x/text/unicode/norm"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

const accented user.Password = "p\u00e4ssword"

var foreignHashes = []struct {
	password user.Password
	hash     string
}{
	// From WordPress 6.1's class-phpass.php. The second is of a password that its forms have escaped.
	{accented, "$P$Bvjjs0BOtZiN.BMa3ekSqyDd9Ylkzz0"},
	{`it's "a\b" `, "$P$BASh1mXuraaQJJ/q8k96akJ.OtPTIL0"},
	// From phpass's own test, with phpBB's prefix.
	{"test12345", "$H$9IQRaTwmfeRo7ud9Fh4E2PdI0S3r.L0"},
	// From PHP 8.2, by the steps of WordPress 6.8.
	{accented, "$wp$2y$04$OtniXiii/77MENtbc/xgTOQ3K2uz9db1qsoq.cvU3W71FsxpUahcu"},
	// Drupal 7, from the tests of zitadel/passwap.
	{"password", "$S$ErandomsaOpYrAZqwxGynirQbWYCb3ejW4BwGH81LJcOzbzeVd02"},
	// From openssl passwd, PHP's crypt and libxcrypt.
	{accented, "$1$1.ppxyGR$2rC83KTXNxPlin502Md0V1"},
	{accented, "$5$Oh8YAzVnowK6zI1k$cUeXYW81PDmyJpY6Lga.kUh.l/nfRth8LAyi7dYlBh1"},
	{accented, "$6$rounds=1200$saltsalt$sPBIPUK6d.5u0VYO6tQl0lxELE8immoNfbufuMACbN5XGXz.9avtP4tF2X0RHQygwDpVmEdt.spzOF8d167pA0"},
	{accented, "$y$j75$abcdefghijklmnop$NO31m2YqSdThWzu4ae1FSIXHpJT49zW0SAHq313UxI8"},
	// From OpenLDAP's slappasswd.
	{accented, "{SSHA}eL9/yLresgJDB/NwNIeuvF+O61bk+K7k"},
	{accented, "{SHA}I7dElEdfX4dJgLdnbVEeI9iG2mQ="},
	{accented, "{SMD5}lIkmkicBMQLBqvL3CWGSdU4QlZM="},
	{accented, "{MD5}jhhDAzoPbuUuL2GKqOu+9A=="},
	{accented, "{SSHA256}zDIP/H88Kv07GvTSfsiHQKgs1ElO9xcfxD3kgPHS0YtWja9aOVulaQ=="},
	{accented, "{SSHA384}p40179LPjrA8T1/O+D02P4oGdjkma05nhaaRFz7SAmQJZ6kuIUD2ngTIaR8j4cDtdK5Xtu/qLMs="},
	{accented, "{SSHA512}vKHD7F0SkZ8z2M5ih8VBgrg0lEwXxHEFdzsrU3VZK838jSz3EvYribFmwS9iFGCOh7VaUEqcMBpVtB3ZbNBd1Zok+r25rhEC"},
	{accented, "{ARGON2}$argon2i$v=19$m=4096,t=3,p=1$PYrCwBDk7ErnGtX5yCUy0g$YjBIFc1YbfmT1Latp3ZY2mRzsK+bwyIHNPmSBXpl5tA"},
	{accented, "{CRYPT}$6$xpEmeMFQ$F8tBFjhrFo9X.QDuwqBLpmvYsYggUfURMH.hFpcmA1EL3pzhZOwTRNXg2rJGYjfUDtbv5zO9b09051RFAhnkt0"},
	// From passlib and its manual.
	{accented, "$scrypt$ln=4,r=8,p=1$974XopSS8r4XgvA+h5ByLg$FobaIKxv1ROe0VrHpzvpEk6CSCIhhYnPiGZQSf+4BdQ"},
	{"password", "{PBKDF2-SHA256}6400$.6UI/S.nXIk8jcbdHx3Fhg$98jZicV16ODfEsEZeYPGHU3kbrUrvUEXOPimVSQDD44"},
	// From Django 3.2. The last is from the tests of Django 4.
	{accented, "pbkdf2_sha256$100$MSpWmZQ5yWa8lzS1O9DDk1$/PCsaDghrRK0JpeXVVYL4I4i/3T1qg/X45R66gPiin0="},
	{accented, "argon2$argon2id$v=19$m=64,t=2,p=8$NmVEdENCWGJDaHlyVHlEaW5uSlE4VA$oElz/ZgUtOSNSHglDgpKzg"},
	{accented, "bcrypt$$2b$04$c1tvrg1HLxOcY3MIOx73iOmgcwdI1d/NjYDl8ZaEBqETzYQW8h/da"},
	{accented, "bcrypt_sha256$$2b$04$KDEM/XZsBOmpZibPWlew/.y211Iv4sbsVgoCXHIDcZFd7p7i5qWzC"},
	{accented, "sha1$kbJxjgTIqVMs5Sa8ErsyHD$6be2761b328091d6cd4d60e184d414bb357183c0"},
	{accented, "md5$2fQJvMZqOWV9LwV5ah6P5h$a88f46e306d5634e19fbb803ead7d6e6"},
	{"l\u00e8tmein", "scrypt$16384$seasalt$8$1$Qj3+9PPyRjSJIebHnG81TMjsqtaIGxNQG/aEB/NYafTJ7tibgfYz71m0ldQESkXFRkdVCBhhY8mx7rQwite/Pw=="},
	// From Werkzeug 2.2. The key of the last is from Python's hashlib.
	{accented, "pbkdf2:sha256:100$xJHhlpFYJL7atwxU$aae259bf8101eb71b04adb51e0b3c647a5daa3bdc0652cd76a877c20a3f89009"},
	{accented, "sha256$DvqScVJLumOca4u3$829388a5ce31cbb3bbe4e3dffa8ccca5cdbb8c1a4f47838172cf99aa801d10f6"},
	{accented, "scrypt:16:8:1$Zx81kQpa$fb5b17e684d2fb81ac3d6afa8e596900ec17250eb57f593df44925b16ffecc747104dd405503164c1efc926ff49eba59293e7d4e45c4ba658aeadcf7970e7692"},
	// From Spring Security's manual. The key of the last is from Python's hashlib.
	{"password", "{bcrypt}$2a$10$dXJ3SW6G7P50lGmMkkmwe.20cQQubK3.HZWzG3YB1tlRy.fqvM/BG"},
	{"password", "{pbkdf2}5d923b44a6d129f3ddf3e3c8d29412723dcbde72445e8ef6bf3b508fbf17fa4ed4d6b99ca763d8dc"},
	{"password", "{scrypt}$e0801$8bWJaSu2IKSn9Z9kM+TPXfOc/9bdYSrN1oD9qfVThWEwdRTnO7re7Ei+fUZRJ68k9lTyuTeUp4of4g24hHnazw==" +
		"$OAOec05+bXxvuu/1qZ6NUR+xQYvYv7BeL1QxwRpY5Pc="},
	{accented, "{pbkdf2@SpringSecurity_v5_8}000102030405060708090a0b0c0d0e0fdeef2303ba2adb21b82a404d8e134a3a4f761600350d104cc479c14368466f34"},
	// From the tests of ASP.NET Core Identity: version 2, then version 3 with each digest.
	{"my password", "AAABAgMEBQYHCAkKCwwNDg+ukCEMDf0yyQ29NYubggHIVY0sdEUfdyeM+E1LtH1uJg=="},
	{"my password", "AQAAAAAAAAD6AAAAEAhftMyfTJylOlZT+eEotFXd1elee8ih5WsjXaR3PA9M"},
	{"my password", "AQAAAAEAA9CQAAAAIESkQuj2Du8Y+kbc5lcN/W/3NiAZFEm11P27nrSN5/tId+bR1SwV8CO1Jd72r4C08OLvplNlCDc3oQZ8efcW+jQ="},
	{"my password", "AQAAAAIAAAAyAAAAEOMwvh3+FZxqkdMBz2ekgGhwQ4B6pZWND6zgESBuWiHw"},
}

func TestForeignHashes(t *testing.T) {
	for _, v := range foreignHashes {
		t.Run(v.hash[:16], func(t *testing.T) {
			if got, err := ParseHash(v.hash); got != v.hash || err != nil {
				t.Fatalf("ParseHash = %q, %v", got, err)
			}
			if IsOurs(v.hash) {
				t.Error("it would not be replaced at the first login")
			}
			wantVerdict(t, inForm(norm.NFD, v.password), v.hash, true)
			wantVerdict(t, "wrong", v.hash, false)
		})
	}
}

func TestForeignHashesThatAreRefused(t *testing.T) {
	key86 := strings.Repeat("a", 86)
	for want, hashes := range map[string][]string{
		"must be a bcrypt, argon2,": {
			"!", "{noop}password", "{CRYPT}aaqPiZY5xR5l.", "{", "$apr1$salt$" + key86[:22], "5f4dcc3b5aa765d61d8327deb882cf99",
		},
		"must be a whole SHA-crypt":      {"$6$salt$" + key86[:85], "$5$salt$" + key86, "$6$salt$"},
		"must have 1000 to 1000000 roun": {"$6$rounds=999$salt$" + key86, "{CRYPT}$6$rounds=1000001$salt$" + key86},
		"must be a whole MD5-crypt":      {"$1$salt$"},
		"must be a whole yescrypt":       {"$y$j9T$salt$"},
		"must be a whole phpass":         {"$P$B" + key86[:29], "$S$D" + key86[:30]},
		"must have 2^7 to 2^19 rounds":   {"$P$I" + key86[:30], "$P$4" + key86[:30], "$S$z" + key86[:51]},
		"must have a bcrypt cost":        {"$wp$2y$15" + bcryptTail, "{bcrypt}$2a$15" + bcryptTail, "bcrypt_sha256$$2b$15" + bcryptTail},
		"must take at most 256 MiB": {
			"$scrypt$ln=19,r=8,p=1" + saltAndKey, "$scrypt$ln=18,r=8,p=3" + saltAndKey, "$scrypt$ln=64,r=8,p=1" + saltAndKey,
			"{scrypt}$130801" + saltAndKey, "$y$jFT$salt$" + key86[:43],
		},
		"must have an N that is a power":  {"scrypt$1000$salt$8$1$" + key86 + "==", "$scrypt$ln=4,r=0,p=1" + saltAndKey},
		"must have at most 3000000 itera": {"pbkdf2_sha256$3000001" + saltAndKey, "AQAAAAH/////AAAAEOMwvh3+FZxqkdMBz2ekgGhwQ4B6pZWND6zgESBuWiHw"},
		"must have a number of iteration": {"pbkdf2_sha256$many" + saltAndKey},
		"must be a whole ASP.NET":         {"AQAAAAIAAAAyAAAAEOMwvh3+FZxqkdMBz2ekgGhwQ4A="},
		"must hold a digest of 20 bytes":  {"{SSHA}", "{SSHA}I7dElEdfX4dJgLdnbVEeI9iG2mQ=", "{SHA}eL9/yLresgJDB/NwNIeuvF+O61bk+K7k"},
		"must end in a whole key":         {"sha1$salt$", "pbkdf2:sha256:100$salt$aae2"},
		"must have 80 hexadecimal digits": {"{pbkdf2}" + key86},
		"must not contain the NUL":        {"md5$\x00$" + key86[:32]},
	} {
		for _, hash := range hashes {
			if _, err := ParseHash(hash); err == nil || !strings.HasPrefix(err.Error(), want) {
				t.Errorf("ParseHash(%q) gave %v; want an error that starts %q", hash, err, want)
			}
		}
	}
}

func TestAPasswordWorksComposedAndDecomposed(t *testing.T) {
	const composed, decomposed, mixed = "caf\u00e9 \ud55c", "cafe\u0301 \u1112\u1161\u11ab", "cafe\u0301 \ud55c"
	// Other systems, and earlier releases, hash the bytes that they are given.
	for _, hash := range []string{mustHash(t, mixed), hashArgon2id(composed), hashArgon2id(decomposed)} {
		wantVerdict(t, composed, hash, true)
		wantVerdict(t, decomposed, hash, true)
		wantVerdict(t, "cafe \ud55c", hash, false)
	}
	wantVerdict(t, mixed, mustHash(t, decomposed), true)
	wantVerdict(t, mixed, hashArgon2id(mixed), true)
}

func TestAWrongGuessTakesAtMostTwoChecks(t *testing.T) {
	for guess, want := range map[user.Password]int{"plain": 1, "密码": 1, "\u00e9": 2, "e\u0301": 2, "\u00e9e\u0301": 2} {
		checks := 0
		_, err := matcher(func(user.Password) (bool, error) { checks++; return false, nil }).either(forms(guess))
		expect.NoError(t, err)
		expect.Equal(t, checks, want)
	}
}
