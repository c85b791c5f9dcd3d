package importfile

import (
	"encoding/json"
	"regexp"
	"strconv"
	"time"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/timezone"
)

// takeMongo also takes the fields that the web API keeps about a user, under that API's names.
func (d *draft) takeMongo(doc document) error {
	takeIfValid(doc, "bio", &d.About.Bio, user.ParseBio)
	takeBool(doc, "profileCompleted", &d.About.ProfileCompleted)
	takeBool(doc, "onboardingCompleted", &d.Onboarded)

	if preferences, ok := doc["preferences"].(document); ok {
		takeIfValid(preferences, "communicationMethod", &d.Preferences.CommunicationMethod, user.ParseCommunicationMethod)
		takeIfValid(preferences, "language", &d.Preferences.Language, user.ParseLanguage)
		takeIfValid(preferences, "timezone", &d.Preferences.Timezone, timezone.Parse)
		takeIfValid(preferences, "theme", &d.Preferences.Theme, user.ParseTag)
		enabled := true
		takeBool(preferences, "notificationsEnabled", &enabled)
		d.Preferences.NotificationsOff = !enabled
		if len(preferences) == 0 {
			delete(doc, "preferences")
		}
	}
	return nil
}

// takeIfValid moves a value into a field that can hold it. Any other stays, to become an attribute.
func takeIfValid[T any](doc document, key string, to *T, parse func(string) (T, error)) {
	if setIfValid(to, doc[key], parse) == nil {
		delete(doc, key)
	}
}

func takeBool(doc document, key string, to *bool) {
	if flag, ok := doc[key].(bool); ok {
		*to = flag
		delete(doc, key)
	}
}

// plainValues replaces MongoDB's wrapped ids, numbers and dates throughout a document by plain ones.
func plainValues(doc document) {
	for key, value := range doc {
		doc[key] = plainValue(value)
	}
}

func plainValue(value any) any {
	switch value := value.(type) {
	case []any:
		for i, item := range value {
			value[i] = plainValue(item)
		}
	case document:
		plainValues(value)
		for wrapper, inner := range value {
			if text, ok := textOf(inner); ok && len(value) == 1 {
				return unwrap(wrapper, text, value)
			}
		}
	}
	return value
}

var jsonNumber = regexp.MustCompile(`^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$`)

// unwrap returns what {wrapper: text} stands for, which for an unknown wrapper is the whole as it is.
func unwrap(wrapper, text string, whole document) any {
	switch wrapper {
	case "$oid", "$uuid":
		return text
	case "$date":
		if milliseconds, err := strconv.ParseInt(text, 10, 64); err == nil {
			return time.UnixMilli(milliseconds).UTC().Format(time.RFC3339Nano)
		}
		return text
	case "$numberLong", "$numberInt", "$numberDouble", "$numberDecimal":
		if jsonNumber.MatchString(text) {
			return json.Number(text)
		}
		return text // NaN or Infinity
	}
	return whole
}
