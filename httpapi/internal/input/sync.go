package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/rollbook/rollbook/commands/users"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

// maxSyncRowBytes is the limit of a patch that is sent on its own.
const maxSyncRowBytes = 1 << 20

var (
	errNotASync    = domain.Invalid("body", "must be a JSON object that holds an array users and, optionally, dryRun")
	errRowTooLarge = domain.Errorf(domain.CodeTooLarge, "a row may take at most %d bytes", maxSyncRowBytes)
)

// Sync is the body of a sync.
type Sync struct {
	Rows   []users.SyncRow
	DryRun bool
}

// SyncSchema describes what ReadSync takes.
func SyncSchema() *schema.Schema {
	return Describe(func(f *Fields) (none struct{}) {
		f.Require("users")
		Objects(f, "users", syncRow, AsIs, schema.MaxItems(users.MaxSyncRows))
		Bool(f, "dryRun", schema.Doc("Stores nothing, and shows each change."))
		return none
	})
}

// ReadSync leaves a row's faults to that row, unless they hide where it ends.
func ReadSync(body []byte) (sync Sync, _ error) {
	from := jsontext.NewDecoder(bytes.NewBuffer(bytes.TrimPrefix(body, []byte("\uFEFF"))),
		jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	if token, err := from.ReadToken(); err != nil || token.Kind() != '{' {
		return sync, errNotASync
	}
	seen := map[string]bool{}
	for from.PeekKind() == '"' {
		token, err := from.ReadToken()
		if err != nil {
			return sync, errNotASync
		}
		name := token.String()
		switch {
		case seen[name]:
			err = domain.Invalid(name, "must be given only once")
		case name == "users":
			sync.Rows, err = readSyncRows(from)
		case name == "dryRun":
			sync.DryRun, err = readDryRun(from)
		default:
			err = domain.Invalid(fieldName(name), "is not a known field")
		}
		if seen[name] = true; err != nil {
			return sync, err
		}
	}
	_, closeErr := from.ReadToken()
	if _, err := from.ReadToken(); closeErr != nil || !errors.Is(err, io.EOF) || !seen["users"] {
		return sync, errNotASync
	}
	return sync, nil
}

func readDryRun(from *jsontext.Decoder) (bool, error) {
	token, err := from.ReadToken()
	if err != nil || token.Kind() != 't' && token.Kind() != 'f' {
		return false, domain.Invalid("dryRun", errNotAFlag.Error())
	}
	return token.Bool(), nil
}

func readSyncRows(from *jsontext.Decoder) (rows []users.SyncRow, _ error) {
	if token, err := from.ReadToken(); err != nil || token.Kind() != '[' {
		return nil, errNotASync
	}
	for from.PeekKind() != ']' {
		text, err := from.ReadValue()
		switch {
		case err != nil:
			return nil, domain.Invalid("body",
				fmt.Sprintf("is not valid JSON in or before users.%d, after byte %d", len(rows), from.InputOffset()))
		case len(rows) == users.MaxSyncRows:
			return nil, users.ErrSyncTooLarge
		}
		rows = append(rows, readSyncRow(text))
	}
	_, err := from.ReadToken()
	return rows, err
}

func readSyncRow(text jsontext.Value) users.SyncRow {
	switch {
	case len(text) > maxSyncRowBytes:
		return users.SyncRow{Refusal: errRowTooLarge}
	case text.Kind() != '{':
		return users.SyncRow{Refusal: domain.Invalid("the row", "must be an object")}
	}
	row, err := Read(text, syncRow)
	row.Refusal = err
	return row
}

func syncRow(f *Fields) users.SyncRow {
	row := users.SyncRow{
		ID: Text(f, "uid", NotBlank, schema.Doc("Names the user. Without it, `externalId` does.")).Value(),
		Row: user.Row{
			Patch:  UserPatch(f),
			Status: Text(f, "status", account.ParseStatus, schema.NotNull, schema.Doc("It never lifts `blocked`.")),
			Missing: Bool(f, "missing", schema.NotNull,
				schema.Doc("In place of `status`. True deactivates an active user, and false undoes only that.")),
		},
	}
	f.Describe(schema.Named("SyncRow"))
	if row.Status.Removes() {
		f.Refuse("status", "cannot be removed")
	}
	if row.Missing.Removes() || row.Missing.Given() && row.Status.Given() {
		f.Refuse("missing", "must be true or false, in a row that has no status")
	}
	return row
}
