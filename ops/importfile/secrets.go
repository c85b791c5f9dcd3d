package importfile

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	jsonv2 "github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/rollbook/rollbook/domain/freeform"
)

const passwordWords = `password|passwd|passwort|passphrase|passcode|kennwort|motdepasse|contrase[ñn]a|senha|wachtwoord|` +
	`has[łl]o|heslo|l[öo]senord|salasana|пароль|密码|密碼|パスワード|비밀번호|pwd`

var (
	// These match a name's normal form.
	secretName = regexp.MustCompile(passwordWords + `|secret($|[^aá]|an|acc)|token|credential|(hash|hashes|salt|digest)$|` +
		`(recovery|backup|scratch|reset|verification|verify|confirmation|confirm|activation|auth|access|security|invite)` +
		`(code|key|answer|stamp)|(api|private|signing|encryption|session|license)key|sessionid|recoveryquestion|` +
		`(reset|verification|confirmation|activation|invite|invitation|magic)(link|url)|` +
		`^(activation|confirmation|otep|rands)$|actkey$`)
	// secretValue matches a JWT, a private key, and a URL with a password.
	secretValue = regexp.MustCompile(`^((Bearer )?eyJ[\w-]+\.[\w-]+\.[\w-]+$|-----BEGIN [A-Z ]*PRIVATE KEY|` +
		`[a-z+]+://[^/:@\s]+:[^/@\s]+@)`)
	passwordName     = regexp.MustCompile(`(` + passwordWords + `)(hash|digest|\d*)$`)
	secondFactorName = regexp.MustCompile(`totp|2fa|^2sv|isenrolledin2sv|twofactor|twostep|secondfactor|multifactor|` +
		`authenticator|webauthn|passkey|^factors$`)

	// These are too short to look for inside other words.
	secretWords       = strings.Fields("pass pw pin salt hash hashed crypt jwt bearer")
	secondFactorWords = strings.Fields("otp hotp mfa tfa")
	nameWord          = regexp.MustCompile(`\p{Lu}?\p{Ll}+|\p{Lu}+`)
	// A run of capitals ends before the capital that opens the next word, as in MFAOptions.
	acronymEnd = regexp.MustCompile(`(\p{Lu})(\p{Lu}\p{Ll})`)
)

func hasWord(name string, words []string) bool {
	found := nameWord.FindAllString(acronymEnd.ReplaceAllString(name, "$1 $2"), -1)
	return slices.ContainsFunc(found, func(word string) bool { return slices.Contains(words, strings.ToLower(word)) })
}

// dropSecrets keeps another system's credentials out of attributes, which replies, history and webhooks show.
// It returns what is left of a value, and whether that is less. prefix is the path of the value, and a dot.
func (d *draft) dropSecrets(value any, prefix string) (rest any, dropped bool) {
	switch value := value.(type) {
	case string:
		return d.dropSecretsInJSON(value, prefix)
	case []any:
		kept := value[:0]
		for _, item := range value {
			if d.isSecret(strings.TrimSuffix(prefix, "."), pairName(item), item) {
				dropped = true
				continue
			}
			item, less := d.dropSecrets(item, prefix)
			kept, dropped = append(kept, item), dropped || less
		}
		return kept, dropped
	case document:
		for key, item := range value {
			if d.isSecret(prefix+key, key, item) {
				delete(value, key)
				dropped = true
			} else if item, less := d.dropSecrets(item, prefix+key+"."); less {
				value[key], dropped = item, true
			}
		}
	}
	return value, dropped
}

// dropSecretsInJSON looks into text that is JSON, as a database's dump has it in a cell.
func (d *draft) dropSecretsInJSON(text, prefix string) (string, bool) {
	if !strings.HasPrefix(text, "{") && !strings.HasPrefix(text, "[") {
		return text, false
	}
	var wrapper freeform.Object // It keeps the digits of numbers.
	if jsonv2.Unmarshal([]byte(`{"":`+text+"}"), &wrapper, jsontext.AllowDuplicateNames(true)) != nil {
		return text, false
	}
	inner, dropped := d.dropSecrets(wrapper[""], prefix)
	if !dropped {
		return text, false
	}
	written, _ := json.Marshal(inner) // It was JSON a moment ago.
	return string(written), true
}

// pairName returns the name in an item such as {"name": "api_token", "value": "…"}, or nothing.
func pairName(item any) string {
	pair, _ := item.(document)
	for _, keys := range [][2]string{
		{"name", "value"}, {"Name", "Value"}, {"key", "value"}, {"Key", "Value"}, {"type", "value"}, {"meta_key", "meta_value"},
	} {
		if name, ok := pair[keys[0]].(string); ok && pair[keys[1]] != nil {
			return name
		}
	}
	return ""
}

// isSecret reports whether a value must be left out, and records what the user loses with it.
func (d *draft) isSecret(path, name string, value any) bool {
	m := d.columns.meaning(name)
	text, _ := value.(string)
	isHash := isCryptHash(text)
	isFactor := m.secondFactor || strings.HasPrefix(text, "otpauth://")
	seemsSecret := m.secret || isHash || isFactor || secretValue.MatchString(text)
	if value == nil || !seemsSecret || m.kept || d.columns.meaning(path).kept {
		return false
	}
	flag, err := parseBool(value)
	isFlag, isEmpty := err == nil, isEmptyValue(value)
	if isFactor && !isEmpty && (flag && len(d.Factors.TOTP) == 0 || !isFlag) {
		d.lost.SecondFactor = true
	}
	if _, isBool := value.(bool); isBool || isFlag && !m.secret {
		return false
	}
	if isEmpty {
		return true
	}
	advice := fmt.Sprintf("--column '%.60s=attribute' keeps it", path)
	if hashPath := findHash(value, path); hashPath != "" {
		path, isHash = hashPath, true
	}
	if !isFlag && (isHash || passwordName.MatchString(normalName(name))) {
		d.losePassword(fmt.Sprintf("%.60q is not known as the password", path))
		d.found.unreadPassword = cmp.Or(d.found.unreadPassword, path)
		advice = fmt.Sprintf("--column '%.60s=passwordHash' reads it as hashes, and --column '%.60[1]s=password' as clear text", path)
	}
	d.notes.add(fmt.Sprintf("%.60q was left out, because it seems to be a secret; %s", path, advice))
	return true
}

func isCryptHash(text string) bool {
	return strings.HasPrefix(text, "$") && hashShape.MatchString(text)
}

// findHash returns the path of a password's hash inside an object, or nothing.
func findHash(value any, path string) string {
	members, _ := value.(document)
	for _, key := range slices.Sorted(maps.Keys(members)) {
		if text, _ := members[key].(string); isCryptHash(text) {
			return path + "." + key
		}
		if found := findHash(members[key], path+"."+key); found != "" {
			return found
		}
	}
	return ""
}

func isEmptyValue(value any) bool {
	switch value := value.(type) {
	case string:
		return value == "" || value == "[]" || value == "{}" || strings.EqualFold(value, "off") ||
			strings.EqualFold(value, "disabled") || isNull(value)
	case []any:
		return len(value) == 0
	case document:
		return len(value) == 0
	}
	return false
}
