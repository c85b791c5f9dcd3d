package console

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"html/template"
	"net/url"
	"path"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/rollbook/rollbook/readapi/names"
	"github.com/rollbook/rollbook/readmodel/views"
)

var formats = template.FuncMap{
	"asset": assetURL, "count": count, "lag": lag, "moment": moment, "date": date, "words": words,
	"short": names.Short, "initials": initials, "hue": hue, "tone": tone, "pretty": pretty, "sentence": sentence, "spans": spans,
	"segment": url.PathEscape,
	"beside":  func(href, page string) string { return path.Dir(href) + "/" + page },
	"steps":   func(path string) []string { return strings.SplitAfter(path, ".") },
	"percent": func(share float64) int { return int(100 * share) },
	"rfc3339": func(t time.Time) string { return t.UTC().Format(time.RFC3339Nano) },
	"empty":   func(icon, title, text string) emptyState { return emptyState{icon, title, text} },
}

// emptyState stands in for a list with nothing in it.
type emptyState struct {
	Icon, Title, Text string
}

func moment(t time.Time) string { return t.UTC().Format("2 Jan 2006, 15:04:05") }
func date(t time.Time) string   { return t.UTC().Format("2 Jan 2006") }

// count groups the digits of a number that is not negative.
func count(n int64) string {
	digits := strconv.FormatInt(n, 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// lag shows where the counting of events stopped.
func lag(events int) string {
	if events >= views.MaxLag {
		return count(views.MaxLag) + "+"
	}
	return strconv.Itoa(events)
}

func capitalised(text string) string {
	if text == "" {
		return ""
	}
	first, size := utf8.DecodeRuneInString(text)
	return string(unicode.ToUpper(first)) + text[size:]
}

func sentence(message string) string {
	if strings.HasSuffix(message, "?") {
		return capitalised(message)
	}
	return capitalised(strings.TrimSuffix(message, ".")) + "."
}

// words spells out a name such as custom_token. Like tone, it takes any of the domain's types of text.
func words(name any) string {
	if fmt.Sprint(name) == "spa" {
		return "SPA"
	}
	spaced := strings.NewReplacer("sign_in", "sign-in", "_", " ", ".", " ")
	return capitalised(spaced.Replace(strings.ToLower(fmt.Sprint(name))))
}

// tone returns the class that colours a status, a role or a method.
func tone(status any) string {
	switch fmt.Sprint(status) {
	case "active", "live", "delivered", "POST":
		return "good"
	case "blocked", "failed", "failing", "DELETE":
		return "bad"
	case "pending", "rebuilding", "expired", "PUT", "PATCH":
		return "warn"
	case "owner", "write", "GET":
		return "accent"
	}
	return ""
}

func initials(name string) string {
	var letters []rune
	for word := range strings.FieldsSeq(name) {
		if first, _ := utf8.DecodeRuneInString(word); unicode.IsLetter(first) && len(letters) < 2 {
			letters = append(letters, unicode.ToUpper(first))
		}
	}
	return cmp.Or(string(letters), "?")
}

// hue picks one of the style sheet's six colours, always the same for one id.
func hue(id string) string { return "hue" + strconv.Itoa(int(sha256.Sum256([]byte(id))[0]%6)) }

// pretty returns decoded JSON as indented text. The template escapes it.
func pretty(value any) string { return asJSON(value, "  ") }

func asJSON(value any, indent string) string {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", indent)
	_ = encoder.Encode(value) // What was decoded from JSON encodes.
	return strings.TrimSuffix(text.String(), "\n")
}

// value is decoded JSON, ready to be shown. The zero value stands for none.
type value struct {
	Text string
	// Literal marks JSON text, which keeps the number 1 apart from the string "1".
	Literal bool
}

func newValue(decoded any) value {
	if text, ok := decoded.(string); decoded == nil || ok && strings.TrimSpace(text) != "" {
		return value{Text: text}
	}
	return value{Text: asJSON(decoded, ""), Literal: true}
}

// spans splits prose at its backquotes, which mark code.
func spans(prose string) (all []value) {
	for i, text := range strings.Split(prose, "`") {
		all = append(all, value{Text: text, Literal: i%2 == 1})
	}
	return all
}
