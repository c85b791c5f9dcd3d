package portable

import (
	"cmp"
	"encoding/base32"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain/user"
)

const maxRecoveryHashes = 20

var (
	unpadded     = base32.StdEncoding.WithPadding(base32.NoPadding)
	recoveryHash = regexp.MustCompile(`^[\w-]{43,64}$`)
)

// Factors holds a user's second factors.
type Factors struct {
	TOTP []TOTP `json:"totp,omitempty"`
	// RecoveryHashes holds the hashes of Rollbook's own recovery codes.
	RecoveryHashes []string `json:"recoveryHashes,omitempty"`
	// LeftOut counts the factors that an export does not hold: passkeys, and all of them unless it has hashes.
	LeftOut int `json:"leftOut,omitzero"`
}

// TOTP is an authenticator app. Its parameters default to those of user.NewTOTP.
type TOTP struct {
	// Secret is in base32.
	Secret        string    `json:"secret"`
	Algorithm     string    `json:"algorithm,omitzero"`
	Digits        int       `json:"digits,omitzero"`
	PeriodSeconds int       `json:"periodSeconds,omitzero"`
	Name          string    `json:"name,omitzero"`
	AddedAt       time.Time `json:"addedAt,omitzero"`
}

// EncodeTOTPSecret returns the text of a secret.
func EncodeTOTPSecret(secret []byte) string { return unpadded.EncodeToString(secret) }

// FromFactors returns those of a user's factors whose secrets were loaded and can travel.
func FromFactors(factors user.Factors) (out Factors) {
	for _, f := range factors.List {
		if f.TOTP.Secret == nil {
			out.LeftOut++
			continue
		}
		out.TOTP = append(out.TOTP, TOTP{
			Secret: EncodeTOTPSecret(f.TOTP.Secret), Algorithm: f.TOTP.Algorithm, Digits: f.TOTP.Digits,
			PeriodSeconds: f.TOTP.PeriodSeconds, Name: f.Name, AddedAt: f.AddedAt.UTC(),
		})
	}
	if len(out.TOTP) > 0 {
		out.RecoveryHashes = factors.RecoveryHashes
	}
	return out
}

// Parse returns the secret and its parameters, if codes can be checked with them.
func (t TOTP) Parse() (user.TOTP, error) {
	encoded := strings.TrimRight(strings.ToUpper(strings.Join(strings.Fields(t.Secret), "")), "=")
	secret, err := unpadded.DecodeString(encoded)
	parsed := user.NewTOTP(secret)
	parsed.Algorithm = cmp.Or(strings.ToUpper(t.Algorithm), parsed.Algorithm)
	parsed.Digits = cmp.Or(t.Digits, parsed.Digits)
	parsed.PeriodSeconds = cmp.Or(t.PeriodSeconds, parsed.PeriodSeconds)
	switch {
	case err != nil || len(secret) < 10 || len(secret) > 128:
		return user.TOTP{}, errors.New("must have a secret of 10 to 128 bytes, in base32")
	case !slices.Contains([]string{"SHA1", "SHA256", "SHA512"}, parsed.Algorithm):
		return user.TOTP{}, errors.New("must have the algorithm SHA1, SHA256 or SHA512")
	case parsed.Digits < 6 || parsed.Digits > user.MaxTOTPDigits:
		return user.TOTP{}, fmt.Errorf("must have 6 to %d digits", user.MaxTOTPDigits)
	case parsed.PeriodSeconds < 10 || parsed.PeriodSeconds > 300:
		return user.TOTP{}, errors.New("must have a period of 10 to 300 seconds")
	}
	return parsed, nil
}

func (c cleaner) factors(f *Factors) {
	if len(f.TOTP) > user.MaxFactors {
		c.addProblem("totp", fmt.Errorf("must hold at most %d factors", user.MaxFactors))
		return
	}
	for i, t := range f.TOTP {
		_, err := t.Parse()
		c.addProblem("totp."+strconv.Itoa(i), err)
	}
	each(c, "totp", f.TOTP, func(c cleaner, t *TOTP) {
		text(c, "name", &t.Name, user.ParseFactorName)
		c.time("addedAt", &t.AddedAt)
	})
	malformed := slices.ContainsFunc(f.RecoveryHashes, func(hash string) bool { return !recoveryHash.MatchString(hash) })
	if malformed || len(f.RecoveryHashes) > maxRecoveryHashes {
		c.addProblem("recoveryHashes", errors.New("must be as an export wrote them"))
	}
}

// toUser returns clean factors as the domain takes them.
func (f Factors) toUser() user.Factors {
	factors := user.Factors{RecoveryHashes: f.RecoveryHashes}
	for i, t := range f.TOTP {
		parsed, _ := t.Parse()
		factors.List = append(factors.List, user.Factor{
			ID: "imported-" + strconv.Itoa(i+1), Kind: user.FactorTOTP, Name: t.Name, AddedAt: t.AddedAt, TOTP: parsed,
		})
	}
	return factors
}
