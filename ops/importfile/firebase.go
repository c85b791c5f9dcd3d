package importfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/ops/importfile/internal/records"
)

func (d *draft) takeFirebase(doc document) error {
	providers, ok := doc["providerUserInfo"].([]any)
	if ok && len(providers) == 0 {
		delete(doc, "providerUserInfo")
	}
	hash, salt := take(doc, "passwordHash"), take(doc, "salt")
	if hash == "" {
		if slices.ContainsFunc(providers, isPasswordProvider) {
			d.losePassword(withheld)
		}
		return nil
	}
	// The emulator does not hash.
	if text, ok := strings.CutPrefix(hash, "fakeHash:salt="+salt+":password="); ok {
		d.useClearPassword("passwordHash", text)
		return nil
	}
	text, err := d.firebaseHash(hash, salt)
	return named("passwordHash:", d.useHashFrom("passwordHash", text, err))
}

func isPasswordProvider(item any) bool {
	provider, _ := item.(document)
	return provider["providerId"] == "password"
}

func (d *draft) firebaseHash(hashText, saltText string) (string, error) {
	hash, hashErr := decodeBase64(hashText)
	salt, saltErr := decodeBase64(saltText)
	switch {
	case hashErr != nil || saltErr != nil:
		return "", errors.New("the hash and its salt must be base64")
	case string(hash) == "REDACTED":
		return "", errors.New("the export withholds it; export with an account that may read password hashes")
	case bytes.HasPrefix(hash, []byte("$2")) && len(salt) == 0:
		return string(hash), nil // A user who was imported into Firebase keeps their bcrypt hash until they sign in.
	case d.firebase == nil:
		return "", errNoFirebaseFlags
	case len(hash) != len(d.firebase.SignerKey):
		return "", errors.New("it is not as long as --hash-key, so that key did not make it")
	}
	return d.firebase.Text(salt, hash), nil
}

// firebaseTable is Firebase's CSV, which has no header, by its delimiter.
type firebaseTable rune

// The rows of older exports end after the phone number.
const minFirebaseCells = 26

var (
	firebaseColumns = map[int]string{
		0: "localId", 1: "email", 2: "emailVerified", 3: "passwordHash", 4: "salt", 5: "displayName", 6: "photoUrl",
		23: "createdAt", 24: "lastSignedInAt", 25: "phoneNumber", 26: "disabled", 27: "customAttributes",
	}
	// Each provider has the columns of providerKeys, from its first on.
	firebaseProviders = []struct {
		first int
		id    string
	}{
		{7, "google.com"}, {11, "facebook.com"}, {15, "twitter.com"}, {19, "github.com"}, {28, "apple.com"},
		{32, "microsoft.com"}, {36, "gc.apple.com"}, {40, "playgames.google.com"}, {44, "linkedin.com"}, {48, "yahoo.com"},
	}
	providerKeys = []string{"rawId", "email", "displayName", "photoUrl"}
)

func looksLikeFirebase(record records.Record) bool {
	cells := record.Cells
	return hasFirebaseShape(cells) && (cells[1] == "" || looksLikeEmail(cells[1])) && isEpochOrNothing(cells[23])
}

// isEpochOrNothing also takes a number as a spreadsheet may have formatted it, so that its row can say what is wrong.
func isEpochOrNothing(cell string) bool {
	return strings.Trim(cell, "0123456789.,'E+ \u00a0\u202f") == ""
}

func hasFirebaseShape(cells []string) bool {
	if len(cells) < minFirebaseCells {
		return false
	}
	// A number there is more likely a provider's id, in the second half of a row that a line break has cut.
	verified := records.Trim(cells[2])
	_, err := parseBool(verified)
	return err == nil && len(verified) > 1
}

func (firebaseTable) format() format { return formatFirebase }

func (t firebaseTable) String() string { return "Firebase CSV, " + separatedBy(rune(t)) }

func (t firebaseTable) rows(text io.Reader, m *mapper) rows {
	begun := false
	isHeading := func(record records.Record) bool {
		begun = begun || !isFirebaseHeading(record.Cells)
		return !begun
	}
	return csvRows(text, rune(t), isHeading, func(record records.Record) Row {
		if mergesRows(record, rune(t), hasFirebaseShape) {
			return Row{Err: errMergedRows}
		}
		doc, err := firebaseDocument(record.Cells)
		if err != nil {
			return Row{Err: fmt.Errorf("%w; Firebase leaves some commas and line breaks unquoted, "+
				"which its JSON export avoids", err)}
		}
		return m.row(doc)
	})
}

// isFirebaseHeading reports whether a record is a title or a header that someone added.
// Even a row cut short has true or false in its third cell.
func isFirebaseHeading(cells []string) bool {
	return len(cells) > 0 && records.Blank(cells[min(2, len(cells)):]) || len(cells) > 1 && normalName(cells[1]) == "email"
}

// firebaseDocument gives a row the form that it has in Firebase's JSON.
// Rows differ in width, so only their content shows a shift.
func firebaseDocument(cells []string) (document, error) {
	if !hasFirebaseShape(cells) {
		return nil, fmt.Errorf("the row needs at least %d cells, with true or false in the third, and has %d",
			minFirebaseCells, len(cells))
	}
	cells = slices.Clone(cells)
	takeInto := func(doc document, key string, i int) {
		if i < len(cells) && records.Trim(cells[i]) != "" {
			doc[key], cells[i] = records.Trim(cells[i]), ""
		}
	}

	doc := document{}
	for i, key := range firebaseColumns {
		takeInto(doc, key, i)
	}
	phone, hasPhone := doc["phoneNumber"].(string)
	shifted := doc["createdAt"] == nil && (doc["lastSignedInAt"] != nil || hasPhone && !strings.HasPrefix(phone, "+"))
	if claims, ok := doc["customAttributes"]; ok {
		if _, err := objectOf(claims); err != nil {
			return nil, errors.New("the custom claims in cell 28 are not a JSON object")
		}
	}

	var providers []any
	for _, p := range firebaseProviders {
		provider := document{}
		for i, key := range providerKeys {
			takeInto(provider, key, p.first+i)
		}
		if len(provider) > 0 {
			shifted = shifted || provider["rawId"] == nil
			provider["providerId"] = p.id
			providers = append(providers, provider)
		}
	}
	if providers != nil {
		doc["providerUserInfo"] = providers
	}
	if shifted || !records.Blank(cells) {
		return nil, errors.New("the row's cells are not in their columns")
	}
	return doc, nil
}
