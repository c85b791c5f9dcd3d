package views

import (
	"cmp"
	"encoding/json"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/event/codec"
)

var looksSecret = regexp.MustCompile(`(?i)hash|secret|token|seal|password|key|sha\d|private|credential|signature|code$`)

// harmless lists the fields that only look secret, by event.
var harmless = map[string][]string{
	"tenant.key_issued":  {"keyId"},
	"tenant.key_revoked": {"keyId"},
	"tenant.settings_changed": {
		"to.trust.issuers.apple.keyId",
		"to.tokenLifetimeSeconds", "to.lifetimes.accessTokenSeconds", "to.trust.issuers.keysUrl", "to.site.passkeyDomain", "to.minPasswordLength",
	},
	"user.document_added":    {"upload.sha256"}, // of the user's own file
	"user.email_verified":    {"withPassword"},  // a boolean
	"user.restored":          {"documents.sha256"},
	"account.key_issued":     {"key"}, // Its fields are judged one by one.
	"account.location_saved": {"item.postalCode"},
}

// field is a place in an event's JSON.
type field struct {
	path     string
	isBinary bool
}

func fieldsOf(t reflect.Type, prefix string) (fields []field) {
	for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice || t.Kind() == reflect.Map {
		t = t.Elem()
	}
	if t.Kind() != reflect.Struct {
		return nil
	}
	for f := range t.Fields() {
		switch name, _, _ := strings.Cut(f.Tag.Get("json"), ","); {
		case f.Anonymous && name == "":
			fields = append(fields, fieldsOf(f.Type, prefix)...)
		case f.IsExported():
			path := prefix + cmp.Or(name, f.Name)
			fields = append(append(fields, field{path, f.Type == reflect.TypeFor[[]byte]()}), fieldsOf(f.Type, path+".")...)
		}
	}
	return fields
}

func TestEveryFieldThatLooksSecretIsHiddenOrHarmless(t *testing.T) {
	for _, event := range codec.Events() {
		name := event.EventName()
		unused := slices.Concat(secrets[name], harmless[name])
		for _, f := range fieldsOf(reflect.TypeOf(event), "") {
			unused = slices.DeleteFunc(unused, func(path string) bool { return path == f.path })
			hidden := slices.ContainsFunc(secrets[name], func(path string) bool { return strings.HasPrefix(f.path+".", path+".") })
			suspect := f.isBinary || looksSecret.MatchString(f.path[strings.LastIndex(f.path, ".")+1:])
			if suspect && !hidden && !slices.Contains(harmless[name], f.path) {
				t.Errorf("%s shows %s; list it in secrets, or in harmless", name, f.path)
			}
		}
		if len(unused) > 0 {
			t.Errorf("%s has no %q", name, unused)
		}
	}
	for name := range secrets {
		if !slices.Contains(codec.Names(), name) {
			t.Errorf("there is no event %s", name)
		}
	}
}

func TestEachSecretIsLeftOut(t *testing.T) {
	for _, zero := range codec.Events() {
		for _, path := range secrets[zero.EventName()] {
			event := reflect.New(reflect.TypeOf(zero))
			stored, shown := plant(t, event, path), ""
			document, err := NewEvent(codec.Envelope{Event: event.Elem().Interface().(domain.Event)})
			if text, _ := json.Marshal(document); err == nil {
				shown = string(text)
			}
			if !strings.Contains(stored, planted) || shown == "" || strings.Contains(shown, planted) {
				t.Errorf("%s is stored as %s and shown as %s (%v)", path, stored, shown, err)
			}
		}
	}
}

// planted is valid base64, so it also fits a field of bytes.
const planted = "plantedvalue"

// plant puts a value at a path of an event, as text, in a list or in an object, and returns the event's JSON.
func plant(t *testing.T, event reflect.Value, path string) string {
	object := strings.ReplaceAll(`{"device":"?","secret":"?","publicKey":"?"}`, "?", planted)
	for _, value := range []string{`"` + planted + `"`, `["` + planted + `"]`, object} {
		for _, step := range slices.Backward(strings.Split(path, ".")) {
			if step == "issuers" {
				value = `[{},` + value + `]`
			}
			value = `{"` + step + `":` + value + `}`
		}
		if json.Unmarshal([]byte(value), event.Interface()) == nil {
			break
		}
	}
	text, err := json.Marshal(event.Interface())
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}
