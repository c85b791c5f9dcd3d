package portable

import (
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/rollbook/rollbook/internal/compactjson"
)

// CSVHeader returns the first row of our CSV export. Flags are true or false, times are RFC 3339,
// attributes is a JSON object, and an empty cell is a field that is not set.
func CSVHeader(withHash bool) []string {
	header := []string{
		"uid", "email", "emailVerified", "disabled", "displayName", "firstName", "lastName", "username",
		"phoneNumber", "photoURL", "locale", "gender", "birthDate", "createdAt", "lastSignInAt", "attributes",
		"externalId", "scimUserName", "status",
	}
	if withHash {
		return append(header, "passwordHash")
	}
	return header
}

// CSVRow returns the user's cells under CSVHeader, each escaped.
func (u User) CSVRow(withHash bool) (cells []string, err error) {
	var attributes []byte
	if len(u.Attributes) > 0 {
		attributes, err = compactjson.Marshal(u.Attributes)
	}
	info := u.Info()
	cells = []string{
		u.ID, string(u.Email), strconv.FormatBool(u.EmailVerified), strconv.FormatBool(u.Disabled),
		u.DisplayName, info.FirstName, info.LastName, string(u.Username),
		u.PhoneNumber, u.PhotoURL, u.Locale, string(info.Gender), string(info.BirthDate),
		timeCell(u.CreatedAt), timeCell(u.LastSignInAt), string(attributes),
		string(u.ExternalID), string(u.SCIMUserName), string(u.Status()),
	}
	if withHash {
		cells = append(cells, u.PasswordHash)
	}
	for i, cell := range cells {
		cells[i] = EscapeCell(cell)
	}
	return cells, err
}

func timeCell(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format("2006-01-02T15:04:05.000Z")
}

// EscapeCell puts an apostrophe before a text that a spreadsheet would run as a formula.
// A text that already looks escaped gets one more, so that UnescapeCell always restores it.
func EscapeCell(text string) string {
	if looksLikeFormula(text) {
		return "'" + text
	}
	return text
}

// UnescapeCell undoes EscapeCell.
func UnescapeCell(cell string) string {
	if looksLikeFormula(cell) {
		return strings.TrimPrefix(cell, "'")
	}
	return cell
}

func looksLikeFormula(text string) bool {
	for _, r := range strings.TrimLeft(text, "'") {
		// Some spreadsheets skip leading spaces, and some read the full-width signs as the plain ones.
		if starts := strings.ContainsRune("=+-@\t\r\n＝＋－＠", r); starts || !unicode.IsSpace(r) {
			return starts
		}
	}
	return false
}
