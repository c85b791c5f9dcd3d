package importfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	jsonv2 "github.com/go-json-experiment/json"

	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/internal/portable"
	"github.com/rollbook/rollbook/ops/importfile/internal/records"
)

// signatureKeys are the keys that identify a format, the most reliable first.
var signatureKeys = []struct {
	format format
	keys   []string
}{
	{formatRollbook, []string{"rollbook"}},
	{formatMongo, []string{"_id"}},
	{formatFirebase, []string{"localId"}},
	{formatKeycloak, []string{"createdTimestamp", "credentials", "realmRoles"}},
	{formatAuth0, []string{"_ID", "custom_password_hash", "app_metadata", "user_metadata", "identities"}},
}

// jsonLayout is a JSON file in any of the shapes that records.JSONReader reads.
type jsonLayout format

// recogniseJSON takes the format that is wanted, else the one that the first users identify, else a fallback.
func recogniseJSON(src *source, want, fallback format) (layout, error) {
	reader := records.NewJSONReader(src.text(nil))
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
	return jsonLayout(cmp.Or(want, fallback)), nil
}

func formatOf(doc document) format {
	for _, signature := range signatureKeys {
		if slices.ContainsFunc(signature.keys, func(key string) bool { return doc[key] != nil }) {
			return signature.format
		}
	}
	if id, _ := doc["user_id"].(string); strings.Contains(id, "|") {
		return formatAuth0
	}
	return ""
}

func (l jsonLayout) format() format { return format(l) }

func (l jsonLayout) String() string { return formatNames[l.format()] + "JSON" }

func (l jsonLayout) rows(text io.Reader, m *mapper) rows {
	reader := records.NewJSONReader(text)
	return func() (Row, error) {
		object, err := reader.Next()
		if err != nil || object.Err != nil {
			return Row{Line: object.Line, Err: object.Err}, err
		}
		row := Row{Line: object.Line}
		if l.format() == formatRollbook {
			row.JSON = bytes.Clone(object.Text)
			row.User, row.Err = ownUser(object.Text)
		} else {
			row.User, row.Err = l.user(object.Text, m)
		}
		return row, nil
	}
}

func (l jsonLayout) user(text []byte, m *mapper) (portable.User, error) {
	doc, err := parseDocument(text)
	if err != nil {
		return portable.User{}, err
	}
	return m.user(l.format(), doc)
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
