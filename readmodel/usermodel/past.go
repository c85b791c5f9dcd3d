package usermodel

import (
	"bytes"
	"encoding/json"
	"fmt"

	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/internal/compactjson"
)

// PastTables creates the tables of what has ended. A row held from since up to, but not at, until.
// The spans of one thing, here and in the present, never overlap, and none is empty.
const PastTables = `
	-- A row is a time in which a user existed. It outlasts their erasure, as the times of their events do.
	CREATE TABLE model.past_lives (
		number bigint,
		since  timestamptz NOT NULL,
		until  timestamptz,
		PRIMARY KEY (number, until)
	);

	-- A row is like one of users, but its document has no attributes. So a small patch of a large user takes little room.
	CREATE TABLE model.past_users (
		number      bigint NOT NULL,
		since       timestamptz NOT NULL,
		until       timestamptz,
		created_at  timestamptz NOT NULL,
		updated_at  timestamptz NOT NULL,
		tenant      text COLLATE "C",
		id          text COLLATE "C",
		email_key   text COLLATE "C" NOT NULL,
		name_key    text COLLATE "C" NOT NULL,
		search_text text COLLATE "C" NOT NULL,
		document    text NOT NULL,
		PRIMARY KEY (tenant, id, until)
	);

	-- A row is a PastAttribute: what a user had under a top-level key until it changed.
	CREATE TABLE model.past_attributes (
		number bigint,
		until  timestamptz,
		path   uuid,
		member text NOT NULL,
		PRIMARY KEY (number, path, until)
	);

	CREATE TABLE model.past_values (
		LIKE model.user_values INCLUDING DEFAULTS,
		until timestamptz,
		PRIMARY KEY (number, path, until, key)
	);
	CREATE INDEX ON model.past_values (path, key) WHERE is_membership;`

// PastAttribute returns "key":[value] as JSON, or "key":[] for a key that the attributes lack.
func PastAttribute(attributes freeform.Object, key string) ([]byte, error) {
	values := []any{}
	if value, ok := attributes[key]; ok {
		values = append(values, value)
	}
	object, err := compactjson.Marshal(map[string][]any{key: values})
	if err != nil {
		return nil, err
	}
	return object[len("{") : len(object)-len("}")], nil
}

// PastPartsSQL selects what PastDocument takes, for a row u of users or past_users that held at a time.
// An attribute was then as its next change found it or, if none has come, as it is now.
func PastPartsSQL(at string) string {
	return `'{"version":' || u.document || CASE WHEN u.until = 'infinity' THEN '' ELSE
		',"present":' || coalesce((SELECT document FROM rollbook_users.users WHERE tenant = u.tenant AND id = u.id), '{}') ||
		',"changed":{' || (SELECT coalesce(string_agg(member, ','), '') FROM (
			SELECT DISTINCT ON (path) member FROM rollbook_users.past_attributes
			WHERE number = u.number AND until > ` + at + ` ORDER BY path, until) a) || '}'
	END || '}'`
}

// PastDocument puts a document of the past together.
func PastDocument(selected []byte) ([]byte, error) {
	var parts struct {
		Version json.RawMessage
		Present struct{ Attributes map[string]json.RawMessage }
		Changed map[string][]json.RawMessage
	}
	parts.Present.Attributes = map[string]json.RawMessage{}
	if err := json.Unmarshal(selected, &parts); err != nil {
		return nil, fmt.Errorf("read a user of the past: %w", err)
	}
	if parts.Changed == nil { // The version is the present one, and whole.
		return parts.Version, nil
	}
	attributes := parts.Present.Attributes
	for key, values := range parts.Changed {
		delete(attributes, key)
		for _, value := range values {
			attributes[key] = value
		}
	}
	object, err := compactjson.Marshal(attributes)
	// Within a JSON string a quote is escaped, so the text that is replaced stands only once.
	return bytes.Replace(parts.Version, []byte(`"attributes":{}`), append([]byte(`"attributes":`), object...), 1), err
}
