package importfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	jsonv2 "github.com/go-json-experiment/json"

	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/internal/portable"
	"github.com/rollbook/rollbook/ops/importfile/internal/records"
)

// jsonLayout is a JSON file in any of the shapes that records.JSONReader reads.
type jsonLayout struct {
	from format
	// listKeys has the key of the list of users, if that is not a usual one.
	listKeys []string
}

// recogniseJSON takes the format that is wanted, else the one that the first users identify, else a fallback.
func recogniseJSON(src *source, names columns, want, fallback format) (layout, error) {
	listKeys := records.FindLists(src.text(nil), func(key string) bool {
		f := names.meaning(key).field
		return f != nil && f.identifies || slices.Contains([]string{"localId", "profile", "fields"}, key)
	})
	if len(listKeys) > 1 {
		return nil, fmt.Errorf(`the file has several lists that may be of users, %.60q; rename the right one to "users"`, listKeys)
	}
	reader := records.NewJSONReader(src.text(nil), listKeys...)
	for range sampleRows {
		object, err := reader.Next()
		if want != "" || errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		doc, _ := parseDocument(object.Text) // A broken row is reported when its turn comes.
		if _, isRealm := doc["realm"]; isRealm && doc["email"] == nil && doc["username"] == nil {
			return nil, errors.New("the file is a Keycloak realm without its users; " +
				"the admin console leaves them out, so use kc.sh export")
		}
		want = formatOf(doc)
	}
	return jsonLayout{cmp.Or(want, fallback), listKeys}, nil
}

func formatOf(doc document) format {
	if found := formatWithNames(slices.Collect(maps.Keys(doc)), true); found != "" {
		return found
	}
	if id, _ := doc["user_id"].(string); strings.Contains(id, "|") {
		return formatAuth0
	}
	if profile, _ := doc["profile"].(document); profile["login"] != nil {
		return "okta"
	}
	return ""
}

func (l jsonLayout) format() format { return l.from }

func (l jsonLayout) String() string {
	if len(l.listKeys) > 0 {
		return fmt.Sprintf("%s with its users under %.60q", l.from.describe("JSON"), l.listKeys[0])
	}
	return l.from.describe("JSON")
}

func (l jsonLayout) rows(text io.Reader, m *mapper) rows {
	reader := records.NewJSONReader(text, l.listKeys...)
	return func() (Row, error) {
		object, err := reader.Next()
		if err != nil || object.Err != nil {
			return Row{Line: object.Line, Err: object.Err}, err
		}
		var row Row
		if l.from == formatRollbook {
			row.JSON = bytes.Clone(object.Text)
			if row.User, row.Err = ownUser(object.Text); m.update {
				row.Update.Status = row.User.Status()
			}
		} else if doc, err := parseDocument(object.Text); err != nil {
			row.Err = err
		} else {
			plainValues(doc)
			row = m.row(doc)
		}
		row.Line = object.Line
		return row, nil
	}
}

var ownOptions = jsonv2.JoinOptions(jsonv2.RejectUnknownMembers(true), compactjson.Numbers)

// ownUser reads a line of our own export, all of which has a place.
func ownUser(text []byte) (u portable.User, _ error) {
	err := jsonv2.Unmarshal(text, &u, ownOptions)
	if u.Rollbook > portable.Version {
		return u, errors.New("a newer Rollbook wrote the row")
	}
	wrong, ok := errors.AsType[*jsonv2.SemanticError](err)
	switch {
	case isSyntaxError(err) || !ok:
		return u, records.ExplainJSONError(err)
	case errors.Is(err, jsonv2.ErrUnknownName):
		return u, fmt.Errorf("%.100q is not a field of Rollbook's export", wrong.JSONPointer)
	}
	return u, fmt.Errorf("%.100q does not have the type or form that Rollbook exports", wrong.JSONPointer)
}
