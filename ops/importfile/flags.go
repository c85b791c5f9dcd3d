package importfile

import (
	"encoding/base64"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/rollbook/rollbook/internal/crypto/password"
)

// Flags supply what a file leaves out or leaves open. A subcommand embeds them. The zero Flags are valid.
type Flags struct {
	Format    string            `group:"Reading the file" placeholder:"NAME" env:"-" help:"The file's format, if it is not recognised: csv, json, rollbook, firebase, auth0, keycloak, mongo, supabase, clerk, cognito, okta, django, wordpress, drupal, google or microsoft."`
	Encoding  string            `group:"Reading the file" placeholder:"NAME" help:"The file's encoding, if it is not UTF-8 and has no byte-order mark, such as windows-1252."`
	Delimiter string            `group:"Reading the file" placeholder:"CHAR" help:"What separates the cells of a CSV file, if not a comma, semicolon, tab or |."`
	Column    map[string]string `group:"Reading the file" placeholder:"NAME=FIELD" mapsep:"none" help:"Read a column as a field, such as 'Mail privat=email', or keep it with 'id=attribute'. Repeatable."`
	Status    map[string]string `group:"Reading the file" placeholder:"VALUE=active|blocked" mapsep:"none" env:"-" help:"Say what a status means, such as 'On leave=blocked'. Repeatable."`
	DateOrder string            `group:"Reading the file" placeholder:"dmy|mdy" help:"Whether 03/04/2001 has the day or the month first."`
	YearsFrom int               `group:"Reading the file" placeholder:"YEAR" help:"Read a year of two digits as one of the hundred from this year on, such as 1930."`
	Timezone  string            `group:"Reading the file" placeholder:"ZONE" help:"The zone of times that name none, such as Europe/Paris; by default, UTC."`
	ShortRows bool              `group:"Reading the file" help:"Take a CSV row with too few cells to lack the last ones."`

	HashKey       string `group:"Passwords" placeholder:"BASE64" help:"Firebase: base64_signer_key, of the project's password hash parameters."`
	SaltSeparator string `group:"Passwords" placeholder:"BASE64" help:"Firebase: base64_salt_separator."`
	Rounds        int    `group:"Passwords" placeholder:"N" help:"Firebase: rounds."`
	MemCost       int    `group:"Passwords" placeholder:"N" help:"Firebase: mem_cost."`
	Passwords     string `group:"Passwords" placeholder:"FILE" type:"path" help:"Auth0: the file of password hashes that goes with the export."`
	DropBadHashes bool   `group:"Passwords" help:"Import a user whose password hash cannot be used, without a password."`

	// update is set by OpenForUpdate.
	update bool
}

var errNoFirebaseFlags = errors.New("password hashes from Firebase need --hash-key, --salt-separator, --rounds and --mem-cost, " +
	"which its console shows under Authentication, Users, Password hash parameters")

// firebase returns the parameters of Firebase's hashes, or nil if none is given.
// Each is required, because a wrong guess would show only when users fail to sign in.
func (f Flags) firebase() (*password.Firebase, error) {
	switch {
	case f.HashKey == "" && f.SaltSeparator == "" && f.Rounds == 0 && f.MemCost == 0:
		return nil, nil
	case f.HashKey == "" || f.SaltSeparator == "" || f.Rounds == 0 || f.MemCost == 0:
		return nil, errNoFirebaseFlags
	}
	key, err := decodeBase64(f.HashKey)
	if err != nil {
		return nil, fmt.Errorf("--hash-key %w", err)
	}
	separator, err := decodeBase64(f.SaltSeparator)
	if err != nil {
		return nil, fmt.Errorf("--salt-separator %w", err)
	}
	project := &password.Firebase{SignerKey: key, SaltSeparator: separator, Rounds: f.Rounds, MemCost: f.MemCost}
	if _, err := password.ParseHash(project.Text([]byte("salt"), key)); err != nil {
		return nil, fmt.Errorf("check --hash-key, --salt-separator, --rounds and --mem-cost: a Firebase hash %w", err)
	}
	return project, nil
}

// delimiters returns those that the file may have, the likeliest first.
func (f Flags) delimiters() ([]rune, error) {
	switch {
	case f.Delimiter == "":
		return []rune(",;\t|"), nil
	case f.Delimiter == `\t` || strings.EqualFold(f.Delimiter, "tab"):
		return []rune{'\t'}, nil
	case utf8.RuneCountInString(f.Delimiter) != 1 || strings.ContainsAny(f.Delimiter, "\"\r\n"):
		return nil, fmt.Errorf("--delimiter must be one character other than a quote, or tab, not %q", f.Delimiter)
	}
	return []rune(f.Delimiter), nil
}

var urlSafe = strings.NewReplacer("-", "+", "_", "/")

// decodeBase64 takes both alphabets, with or without padding.
func decodeBase64(text string) ([]byte, error) {
	decoded, err := base64.RawStdEncoding.DecodeString(urlSafe.Replace(strings.TrimRight(strings.TrimSpace(text), "=")))
	if err != nil {
		return nil, errors.New("must be base64")
	}
	return decoded, nil
}
