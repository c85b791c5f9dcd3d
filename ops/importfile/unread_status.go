package importfile

import (
	"regexp"
	"slices"
	"strings"
	"time"
)

var (
	// Under a name with one of allowingWords, false shuts a user out. With one of barringWords, true or a time does.
	allowingWords = strings.Fields("status active")
	barringWords  = strings.Fields(blockedWords + " leaver ban block suspension deactivation termination deletion " +
		"offboarding")
	// barringValues shut a user out under any name, such as "role". Settings too are "disabled" or "inactive".
	barringValues = strings.Fields("banned suspended terminated deactivated deprovisioned offboarded revoked nologin")

	// These match a name's normal form. otherStatus is for names that are not about the account.
	otherStatus = regexp.MustCompile(`subscri|plan|trial|pay|billing|order|market|newsletter|consent|mail|sms|phone|` +
		`marital|tax|licen[cs]e|(^|[^c]|[^a]c)count$`)
	// metadataName is for the objects in which apps keep their own fields of a user.
	metadataName = regexp.MustCompile(`meta(data)?$|^(data|properties|moderation|customfields)$`)
)

// unreadStatus is an attribute that seems to shut a user out, and the field that would read it so.
type unreadStatus struct {
	path, field string
}

// findUnreadStatus returns the first by path, or the zero value. prefix is the path of the document, and a dot.
func (d *draft) findUnreadStatus(doc document, prefix string) (first unreadStatus) {
	for key, value := range doc {
		path, m := prefix+key, d.columns.meaning(key)
		wasRead := prefix == "" && m.field != nil
		if wasRead || !m.mayBeStatus || d.columns.meaning(path).kept {
			continue
		}
		found := unreadStatus{path, d.fieldThatShutsOut(m, value)}
		if members, isObject := value.(document); isObject && metadataName.MatchString(normalName(key)) {
			found = d.findUnreadStatus(members, path+".")
		}
		if found.field != "" && (first.field == "" || found.path < first.path) {
			first = found
		}
	}
	return first
}

// fieldThatShutsOut returns nothing for a value that does not seem to shut the user out.
func (d *draft) fieldThatShutsOut(m meaning, value any) string {
	text, _ := textOf(value)
	if slices.ContainsFunc(barringValues, func(word string) bool { return strings.EqualFold(word, text) }) {
		return "status"
	}
	if !m.allows && !m.bars {
		return ""
	}
	flag, err := parseBool(value)
	switch isFlag := err == nil; {
	case isFlag && m.bars && flag, !isFlag && m.bars && d.isTime(text):
		return "disabled"
	case isFlag && !m.bars && !flag:
		return "enabled"
	case !isFlag && usualStatuses[statusKey(text)] == statusBlocked:
		return "status"
	}
	return ""
}

var dayAndMonth = regexp.MustCompile(`^\d{1,2}[./-]\d{1,2}[./-]\d{2}`)

// isTime also accepts a date that is ambiguous, and refuses the times that stand for none.
func (d *draft) isTime(text string) bool {
	if !mayBeTime(text) {
		return false
	}
	at, err := d.dates.instant(text, &notes{mute: true})
	if err != nil {
		return dayAndMonth.MatchString(text)
	}
	return at.After(time.Unix(0, 0))
}
