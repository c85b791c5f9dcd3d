package importfile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/rollbook/rollbook/internal/portable"
)

// addTOTP reports whether the user gets the factor. One that cannot work must not cost them their account.
func (d *draft) addTOTP(t portable.TOTP) bool {
	if _, err := t.Parse(); err != nil || d.update {
		return false
	}
	d.Factors.TOTP = append(d.Factors.TOTP, t)
	return true
}

// setTOTPEnabled notes an enrolment that was never finished, whose secret no app may have.
func setTOTPEnabled(d *draft, value any) error {
	enabled, err := parseBool(value)
	d.totpOff = err == nil && !enabled
	return errStays
}

func setTOTPSecret(d *draft, value any) error {
	if secret, _ := textOf(value); d.totpOff || !d.addTOTP(portable.TOTP{Secret: secret}) {
		return errStays // to be left out as a secret, with a note
	}
	return nil
}

// takeAuth0Factors takes the entries {"totp": {"secret": …}} out of mfa_factors.
func (d *draft) takeAuth0Factors(doc document) {
	factors, isList := doc["mfa_factors"].([]any)
	if !isList {
		return
	}
	doc["mfa_factors"] = slices.DeleteFunc(factors, func(item any) bool {
		factor, _ := item.(document)
		totp, _ := factor["totp"].(document)
		secret, _ := totp["secret"].(string)
		return d.addTOTP(portable.TOTP{Secret: secret})
	})
}

// takeKeycloakOTP reports whether a credential of the type otp became a factor. One that counts, HOTP, does not.
func (d *draft) takeKeycloakOTP(credential document) bool {
	secret, secretErr := objectOf(credential["secretData"])
	data, dataErr := objectOf(credential["credentialData"])
	if secretErr != nil || dataErr != nil || take(data, "subType") != "totp" {
		return false
	}
	t := portable.TOTP{
		Secret:    take(secret, "value"),
		Algorithm: strings.TrimPrefix(take(data, "algorithm"), "Hmac"),
		Name:      take(credential, "userLabel"),
	}
	// Without an encoding, the text itself is the secret.
	if take(data, "secretEncoding") != "BASE32" {
		t.Secret = portable.EncodeTOTPSecret([]byte(t.Secret))
	}
	var digitsErr, periodErr error
	t.Digits, digitsErr = strconv.Atoi(take(data, "digits"))
	t.PeriodSeconds, periodErr = strconv.Atoi(take(data, "period"))
	return digitsErr == nil && periodErr == nil && d.addTOTP(t)
}
