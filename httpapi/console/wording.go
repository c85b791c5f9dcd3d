package console

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/domain"
)

// labels holds what a page calls each of the API's fields and parameters, by their names.
type labels map[string]string

// commonLabels covers the parameters of lists and paths. A dialog adds its own fields.
var commonLabels = labels{
	"asOf": "Date", "atVersion": "Version", "attributeKey": "Attribute", "attributeValue": "Value",
	"externalId": "External id", "granteeId": "User or organisation", "groupBy": "Grouping", "sortBy": "Order",
	"sortDesc": "Direction", "userId": "User", "userType": "Product",
}

// apiName matches a name with the word that points at it, if any. It also matches quoted text, which is
// someone's own and must stay as it is.
var apiName = regexp.MustCompile(`"[^"]*"|“[^”]*”|(\b(?:this|each|given) )?([\w.@]*\w)`)

// reword puts labels in place of names. A name that is a plain word, such as email, reads well as it is.
func (l labels) reword(message string) string {
	return apiName.ReplaceAllStringFunc(message, func(found string) string {
		match := apiName.FindStringSubmatch(found)
		pointer, name := match[1], match[2]
		label, known := l[name]
		switch {
		case !known, name == strings.ToLower(name) && !strings.Contains(name, "."):
			return found
		case pointer != "":
			return pointer + uncapitalised(label)
		}
		return "“" + label + "”"
	})
}

// uncapitalised leaves a label alone that starts with an abbreviation. Labels are ASCII.
func uncapitalised(label string) string {
	if len(label) < 2 || label[1:2] != strings.ToLower(label[1:2]) {
		return label
	}
	return strings.ToLower(label[:1]) + label[1:]
}

// explain says what is wrong in the page's words.
func (l labels) explain(e *domain.Error) string {
	if len(e.Fields) == 0 {
		return sentence(l.reword(e.Message))
	}
	const maxProblems = 5
	var sentences []string
	for _, name := range slices.Sorted(maps.Keys(e.Fields)) {
		subject, known := l[name]
		if !known {
			subject = name
		}
		sentences = append(sentences, l.problem(subject, e.Fields[name]))
	}
	if len(sentences) > maxProblems {
		sentences = append(sentences[:maxProblems], "There is more to correct after these.")
	}
	return capitalised(strings.Join(sentences, " "))
}

func (l labels) problem(subject string, problems []string) string {
	return subject + " " + strings.TrimSuffix(l.reword(strings.Join(problems, " and ")), ".") + "."
}

// explain is for a page that is not a dialog.
func explain(e *domain.Error) string { return commonLabels.explain(e) }
