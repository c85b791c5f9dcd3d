package importfile

import (
	"cmp"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/internal/crypto/password"
)

// The reasons for which a user loses their password.
const (
	withheld     = "the export withholds it"
	temporary    = "it is temporary or must be changed"
	unusableHash = "its hash cannot be checked"
)

// A phrase such as LOGIN_DISABLED has a markWord, and no other kind but fillerWord.
const (
	markWord = `(false|no|not|nil|null|none|empty|blank|unset|unused|unusable|invalid|disabled|locked|deleted|external|` +
		`placeholder|passwordless|sso|saml|ldap|oidc|openid|oauth2?|social|federated|google|facebook|github)`
	fillerWord = `(pass|password|login|signin|auth|user|account|only|set|used|cached|required|managed|provider|via|by)`
)

var (
	// noPassword matches what systems store for a user who has none: Django's and Unix's marks, and plain words.
	noPassword = regexp.MustCompile(`^([!*]{1,2}|x|0|![[:alnum:]]{40}|!+[$*{].{20,}|\*[A-Z]+\*)$|` +
		`^(?i)[[(<!*_]{0,2}(` + fillerWord + `[ _:-]?)*` + markWord + `([ _:-]?(` + markWord + `|` + fillerWord + `))*[])>!*_]{0,2}$`)
	// maskedPassword matches what an export writes in place of a password, on purpose or because it cannot show it.
	maskedPassword = regexp.MustCompile(`^(?i)([*•●#.]{3,}|x{3,}|true|yes|` +
		`[[(<*]*(redacted|hidden|filtered|masked|encrypted|hashed|protected|removed|omitted|unchanged|blob)[])>*]*|` +
		`[[(<](blob|binary|bytea|object|memory)\b.*[])>]|System\.[\w.]+(\[\])?|\[B@[[:xdigit:]]+|` +
		`#(REF!|VALUE!|NAME\?|NULL!|NUM!|DIV/0!|ERROR!))$`)
	// markedClear matches Spring's and LDAP's prefixes for a password that is not hashed.
	markedClear = regexp.MustCompile(`^(?i)\{(noop|plain|clear|cleartext)\}`)

	// hashShape matches text that names its scheme, as crypt, Django and LDAP write it, whether or not we can check it.
	hashShape = regexp.MustCompile(`^\w{0,20}\$[\w,=-]{1,40}\$\S{20,}$|^\{[\w@.-]+\}\S{8,}$|` +
		`^(?i:pbkdf2|argon2|bcrypt|scrypt|sha\d|md5|crypt|unsalted)[\w-]*[$:]\S{13,}$`)
	// digestShape matches what may be a bare digest: hex, base64, or any long run without a space.
	digestShape = regexp.MustCompile(`^(\*|0x|\\x)?[[:xdigit:]]{16,}([:$].*)?$|^[\w+/.-]{20,}==?$|^[[:alnum:]+/.]{27,}$|^\S{40,}$`)
	// desShape matches Unix's first crypt, and also some passwords of 13 characters.
	desShape = regexp.MustCompile(`^[./[:alnum:]]{12}[.26AEIMQUYcgkosw]$`)
)

// passwordEvidence is what the values of a column tell about whether it holds hashes.
type passwordEvidence struct {
	name               string
	anyHash, anyNotDES bool
}

func (e *passwordEvidence) add(column, text string, isHash bool) {
	e.name = cmp.Or(e.name, column)
	e.anyHash = e.anyHash || isHash
	e.anyNotDES = e.anyNotDES || !desShape.MatchString(text)
}

func (e passwordEvidence) holdsHashes() bool { return e.anyHash || e.name != "" && !e.anyNotDES }

// setPassword reads a column such as "password", in which some systems keep clear text and others hashes.
// To hash a hash again would make it the password, so one value that may be a hash makes hashes of the whole column.
func setPassword(d *draft, value any) error {
	text, ok := textOf(value)
	switch {
	case d.PasswordHash != "":
		d.notes.add("a password beside a password hash was left out")
		return nil
	case d.takeMarker(value):
		return nil
	case !ok:
		return d.useHash("", errNotText)
	case checkNotRounded(text) != nil:
		return errors.New("was rounded by a spreadsheet; format the column as text, and fill it again")
	case markedClear.MatchString(text):
		d.useClearPassword(d.column, markedClear.ReplaceAllString(text, ""))
		return nil
	}

	_, err := password.ParseHash(text)
	isHash := err == nil || hashShape.MatchString(text) || d.hashScheme != ""
	if d.columns.meaning(d.column).chosen {
		if isHash {
			d.found.hashesFrom = cmp.Or(d.found.hashesFrom, d.column)
			return d.useHash(text, nil)
		}
		d.useClearPassword(d.column, fmt.Sprint(value))
		return nil
	}

	isHash = isHash || d.salt != "" || digestShape.MatchString(text)
	d.found.passwordColumn.add(d.column, text, isHash)
	switch {
	case err == nil:
		return d.useHash(text, nil)
	case hashShape.MatchString(text), d.hashScheme != "":
		return d.useHash("", fmt.Errorf("looks like a hash, and so %w", err))
	case isHash:
		return d.useHash("", fmt.Errorf("looks like a hash that cannot be checked; %s", clearTextAdvice(d.column)))
	case d.found.passwordColumn.holdsHashes():
		return d.useHash("", fmt.Errorf("is no hash that can be checked, in a column that seems to hold hashes; %s",
			clearTextAdvice(d.column)))
	}
	d.Password = fmt.Sprint(value)
	return nil
}

func clearTextAdvice(column string) string {
	return fmt.Sprintf("--column '%.60s=password' takes it as clear text", column)
}

func setPasswordHash(d *draft, value any) error {
	text, _ := textOf(value)
	if d.takeMarker(value) || strings.HasPrefix(text, "!") {
		return nil
	}
	d.found.hashesFrom = cmp.Or(d.found.hashesFrom, d.column)
	// Discourse keeps the scheme, the salt and the key in three columns.
	if key, err := hex.DecodeString(text); err == nil && strings.HasPrefix(d.hashScheme, "$pbkdf2") {
		encode := base64.RawStdEncoding.EncodeToString
		text = d.hashScheme + encode([]byte(d.salt)) + "$" + encode(key)
	}
	return d.useHash(text, nil)
}

// setTemporaryPassword drops the password. Nothing makes a user change one at sign-in, so they must reset it.
func setTemporaryPassword(d *draft, value any) error {
	if flag, err := parseBool(value); err == nil {
		d.mustChangePassword = d.mustChangePassword || flag
	} else {
		d.losePassword(temporary)
	}
	return nil
}

func setMustChangePassword(d *draft, value any) error {
	flag, err := parseBool(value)
	d.mustChangePassword = d.mustChangePassword || flag
	return err
}

func setHashScheme(d *draft, value any) error {
	if text, _ := textOf(value); !slices.Contains([]string{"plain", "plaintext", "clear", "cleartext"}, normalName(text)) {
		d.hashScheme = text
	}
	return nil
}

// takeMarker reports whether a value stands in for a password.
func (d *draft) takeMarker(value any) bool {
	switch text := strings.TrimSpace(fmt.Sprint(value)); {
	case maskedPassword.MatchString(text):
		d.losePassword(withheld)
	case noPassword.MatchString(text):
		d.notes.add(fmt.Sprintf("%.60q has a mark for no password, and was taken as empty", d.column))
	default:
		return false
	}
	return true
}

// useClearPassword gives the user a password that the format, or a flag, says is clear text.
func (d *draft) useClearPassword(column, text string) {
	d.found.clearFrom = cmp.Or(d.found.clearFrom, column)
	d.Password = text
}

// useHash gives the user a hash. If making it failed, or we cannot check it, the row is refused unless a flag says otherwise.
func (d *draft) useHash(hash string, err error) error {
	if err == nil {
		hash, err = password.ParseHash(hash)
	}
	switch {
	case err == nil:
		d.PasswordHash = hash
	case d.mustChangePassword:
		d.losePassword(temporary)
	case d.dropBadHashes:
		d.losePassword(unusableHash)
	default:
		return fmt.Errorf("%w; --drop-bad-hashes imports such a user without a password", err)
	}
	return nil
}

// useHashFrom is useHash for a hash that a format keeps in its own way, under a name.
func (d *draft) useHashFrom(name, hash string, err error) error {
	d.found.hashesFrom = cmp.Or(d.found.hashesFrom, name)
	return d.useHash(hash, err)
}

// losePassword records why the user has no password, in case no other turns up.
func (d *draft) losePassword(reason string) { d.lost.Password = cmp.Or(d.lost.Password, reason) }

// settlePassword runs when all of a row is known.
func (d *draft) settlePassword() {
	switch {
	case d.Password == "" && d.PasswordHash == "":
	case d.mustChangePassword:
		d.Password, d.PasswordHash, d.lost.Password = "", "", temporary
	default:
		d.lost.Password = ""
	}
}

// named prefixes an error such as "must be text" with the name of its subject.
func named(name string, err error) error {
	if err != nil {
		return fmt.Errorf("%s %w", name, err)
	}
	return nil
}
