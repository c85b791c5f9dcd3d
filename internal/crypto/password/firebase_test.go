package password

import (
	"encoding/base64"
	"strings"
	"testing"
)

// The known answer is from the README of github.com/firebase/scrypt.
func TestFirebaseKnownAnswer(t *testing.T) {
	decode := func(text string) []byte {
		decoded, err := base64.StdEncoding.DecodeString(text)
		if err != nil {
			t.Fatal(err)
		}
		return decoded
	}
	project := Firebase{
		SignerKey:     decode("jxspr8Ki0RYycVU8zykbdLGjFQ3McFUH0uiiTvC8pVMXAn210wjLNmdZJzxUECKbm0QsEmYUSDzZvpjeJ9WmXA=="),
		SaltSeparator: decode("Bw=="), Rounds: 8, MemCost: 14,
	}
	hash, err := ParseHash(project.Text(decode("42xEC+ixf3L2lw=="),
		decode("lSrfV15cpx95/sZS2W9c9Kp6i/LVgQNDNC/qzrCnh1SAyZvqmZqAjTdn3aoItz+VHjoZilo78198JAdRuid5lQ==")))
	if err != nil {
		t.Fatal(err)
	}
	wantVerdict(t, "user1password", hash, true)
	wantVerdict(t, "user2password", hash, false)
}

func TestFirebaseHashNamesTheFault(t *testing.T) {
	signer := "$Bw$" + strings.Repeat("A", 43)
	for want, hashes := range map[string][]string{
		"must be written $firescrypt$ln=MEM_COST,r=ROUNDS,p=1$SALT$KEY$SEPARATOR$SIGNER_KEY": {
			"ln=14,r=8,p=1" + saltAndKey, "ln=14,r=8,p=2" + saltAndKey + signer, "ln=14,r=8" + saltAndKey + signer,
		},
		"must have a memory cost from 1 to 14 and 1 to 8 rounds": {
			"ln=15,r=8,p=1" + saltAndKey + signer, "ln=14,r=9,p=1" + saltAndKey + signer,
			"ln=0,r=8,p=1" + saltAndKey + signer, "ln=14,r=0,p=1" + saltAndKey + signer,
		},
		"must have a key of 16 to 128 bytes, in base64":          {"ln=14,r=8,p=1$c2FsdA$$Bw$"},
		"must have a salt separator of 0 to 16 bytes, in base64": {"ln=14,r=8,p=1" + saltAndKey + "$!$"},
		"must have a signer key of 16 to 128 bytes, in base64":   {"ln=14,r=8,p=1" + saltAndKey + "$Bw$"},
		"must be as long as its signer key":                      {"ln=14,r=8,p=1" + saltAndKey + signer + "AAAA"},
	} {
		for _, hash := range hashes {
			if _, err := ParseHash("$firescrypt$" + hash); err == nil || err.Error() != want {
				t.Errorf("ParseHash(%q) = %v; want the error %q", hash, err, want)
			}
		}
	}
}
