package importfile

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/domain/user"
)

// unsuitableValueError is the error of a value that its field cannot hold, and that is no reason to refuse the user.
// It stays an attribute.
type unsuitableValueError struct{ error }

var (
	errNotText = errors.New("must be text")
	// errStays is returned for a value that was read, and is also to be an attribute.
	errStays = errors.New("stays an attribute")
)

// textOf returns a string trimmed, or a number as it was written.
func textOf(value any) (text string, ok bool) {
	switch value := value.(type) {
	case string:
		return strings.TrimSpace(value), true
	case json.Number:
		return value.String(), true
	}
	return "", false
}

// Databases, spreadsheets and people write these where they have no value. The first kind is never anyone's name.
var (
	nullMarks    = []string{"NULL", `\N`, "#N/A"}
	placeholders = []string{
		"null", "n/a", "na", "nan", "none", "undefined", "-", "--", "–", "—", "?", "0000-00-00", "0000-00-00 00:00:00",
	}
)

// isPlaceholder matters most for a password: NULL would be one that anybody can guess.
func isPlaceholder(text string, f *field) bool {
	switch {
	case slices.Contains(nullMarks, text):
		return true
	case f.isName, f.name == "gender" && strings.EqualFold(text, "undefined"):
		return false
	case f.isStatus && text == "?":
		return false
	case !f.isPassword && (strings.EqualFold(text, "never") || strings.EqualFold(text, "never logged in")):
		return true
	}
	return isNull(text)
}

func isNull(text string) bool {
	return slices.Contains(nullMarks, text) || slices.ContainsFunc(placeholders, func(word string) bool {
		return len(word) == len(text) && strings.EqualFold(word, text)
	})
}

// take removes a key from a document, and returns its text.
func take(doc document, key string) string {
	text, _ := textOf(doc[key])
	delete(doc, key)
	return text
}

// setText leaves it to the server to check the text.
func setText[T ~string](to *T, value any) error {
	text, ok := textOf(value)
	if !ok {
		return errNotText
	}
	*to = T(text)
	return nil
}

func setIfValid[T any](to *T, value any, parse func(string) (T, error)) error {
	text, ok := textOf(value)
	if !ok {
		return unsuitableValueError{errNotText}
	}
	parsed, err := parse(text)
	if err != nil {
		return unsuitableValueError{err}
	}
	*to = parsed
	return nil
}

func anyText(text string) (string, error) { return text, nil }

// roundedNumber is how a spreadsheet saves a long number, most of whose digits it drops.
var roundedNumber = regexp.MustCompile(`^\d([.,]\d{1,8})?[Ee]\+\d\d$`)

func checkNotRounded(text string) error {
	if strings.Index(text, "+") > 0 && roundedNumber.MatchString(text) {
		return fmt.Errorf("%q was rounded by a spreadsheet; format the column as text, and fill it again", text)
	}
	return nil
}

func setID(d *draft, value any) error {
	err := setText(&d.ID, value)
	if inner, wrapped := strings.CutPrefix(d.ID, "ObjectId("); wrapped { // as in mongoexport's CSV
		d.ID = strings.Trim(inner, `"')`)
	}
	return cmp.Or(err, checkNotRounded(d.ID))
}

func setPhoneNumber(d *draft, value any) error {
	text, ok := textOf(value)
	if !ok {
		return unsuitableValueError{errNotText}
	}
	// The apostrophe keeps a spreadsheet from adding up +44.
	d.PhoneNumber = strings.TrimPrefix(text, "'")
	return checkNotRounded(text)
}

// Spreadsheets write true and false in their own language.
var (
	trueWords  = strings.Fields("true yes 1 y t x wahr ja vrai oui verdadero sí si")
	falseWords = strings.Fields("false no 0 n f falsch nein faux non falso")
)

func parseBool(value any) (bool, error) {
	if flag, ok := value.(bool); ok {
		return flag, nil
	}
	text, _ := textOf(value)
	switch word := strings.ToLower(text); {
	case slices.Contains(trueWords, word):
		return true, nil
	case slices.Contains(falseWords, word):
		return false, nil
	}
	return false, fmt.Errorf("must be true or false, not %.40q", fmt.Sprint(value))
}

// setEmailVerified reads a flag, or the time of the verification.
func setEmailVerified(d *draft, value any) (err error) {
	if d.EmailVerified, err = parseBool(value); err == nil {
		return nil
	}
	text, _ := textOf(value)
	if word := normalName(text); !strings.ContainsAny(text, "0123456789") {
		d.EmailVerified = word == "verified" || word == "confirmed"
		if d.EmailVerified || slices.Contains([]string{"unverified", "unconfirmed", "notverified", "pending"}, word) {
			return nil
		}
		return err
	}
	at, err := d.dates.instant(value, d.notes)
	d.EmailVerified = !at.IsZero()
	return err
}

// setVerifiedEmails reads a list of addresses, which stays as an attribute.
func setVerifiedEmails(d *draft, value any) error {
	text, _ := textOf(value)
	for address := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune("|,; ", r) }) {
		d.EmailVerified = d.EmailVerified || d.Email.Same(user.Email(address))
	}
	return errStays
}

// setUsername takes an address for the email of a user who has no other.
func setUsername(d *draft, value any) error {
	if text, _ := textOf(value); d.Email == "" && looksLikeEmail(text) {
		d.Email = user.Email(text)
		d.notes.add(fmt.Sprintf("%.60q holds an address, and was read as the email", d.column))
		return nil
	}
	return setIfValid(&d.Username, value, user.ParseImportedUsername)
}

var genderWords = map[string]string{"m": "MALE", "man": "MALE", "f": "FEMALE", "woman": "FEMALE", "nonbinary": "NON_BINARY"}

func parseGender(text string) (user.Gender, error) {
	return user.ParseGender(cmp.Or(genderWords[normalName(text)], text))
}

func setAttributes(d *draft, value any) error {
	object, err := objectOf(value)
	if err != nil {
		return unsuitableValueError{errors.New("must be a JSON object")}
	}
	d.attributes = object
	return nil
}
