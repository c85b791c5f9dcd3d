package console

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/filter"
	"github.com/rollbook/rollbook/readapi/users"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// timePaths are the paths that hold times.
var timePaths = []string{string(users.ByCreatedAt), usermodel.PathLastSignIn, string(users.ByUpdatedAt)}

// pathSuggestion is a path that a filter can test. Its Type chooses the operators to suggest.
type pathSuggestion struct {
	Path, Type, Note string
}

// suggestPaths returns the attributes in use, and then the paths that every tenant has.
func (a API) suggestPaths(r *rest.Request) (paths []pathSuggestion, _ error) {
	inUse, err := a.Queries.Users.Attributes(r.Context(), r.Caller, r.Tenant)
	for _, use := range inUse.Attributes {
		if !slices.Equal(use.Types, []string{usermodel.KindObject.String()}) {
			types := strings.Join(use.Types, " or ")
			paths = append(paths, pathSuggestion{use.Path, types, types + " · " + countUsers(use.Count)})
		}
	}
	for _, path := range timePaths {
		paths = append(paths, pathSuggestion{path, "time", "time"})
	}
	kinds := map[string]usermodel.Kind{}
	for _, f := range usermodel.Fields {
		kinds[f.Name] = f.Kind
	}
	for _, path := range users.Paths() {
		kind, ok := kinds[path]
		if !ok {
			kind = usermodel.KindString
		}
		if !slices.Contains(timePaths, path) {
			paths = append(paths, pathSuggestion{path, kind.String(), kind.String()})
		}
	}
	return paths, err
}

// valueSuggestion is a value as a filter spells it.
type valueSuggestion struct {
	Text string `json:"text"`
	Note string `json:"note"`
}

type valueSuggestions struct {
	Values []valueSuggestion `json:"values"`
}

// suggestValues answers the page's script with the commonest values at a path, or for a time with recent dates.
func (a API) suggestValues(r *rest.Request) (rest.Reply, error) {
	asked, err := readQuestion(r)
	if err != nil {
		return rest.Reply{}, err
	}
	path, err := input.ReadQuery(r.URL.RawQuery, func(q *input.Query) string {
		return input.Param(q, "path", "", input.AsIs)
	})
	if err != nil {
		return rest.Reply{}, err
	}
	reply := valueSuggestions{Values: []valueSuggestion{}}
	if slices.Contains(timePaths, path) {
		for _, d := range []struct {
			note string
			ago  int
		}{{"today", 0}, {"yesterday", 1}, {"7 days ago", 7}, {"30 days ago", 30}, {"90 days ago", 90}} {
			reply.Values = append(reply.Values, valueSuggestion{dateLiteral(asked.day.AddDate(0, 0, -d.ago)), d.note})
		}
	} else if groupBy, invalid := users.ParseGroupBy(path); invalid == nil {
		var stats users.Stats
		stats, err = a.Queries.Users.Stats(r.Context(), r.Caller, users.Filter{Tenant: r.Tenant}, groupBy)
		for _, group := range stats.Groups {
			if literal, ok := literalOf(group.Value); ok {
				reply.Values = append(reply.Values, valueSuggestion{literal.String(), countUsers(group.Count)})
			}
		}
	}
	return rest.JSON(http.StatusOK, reply), err
}

// literalOf returns a group's value for a filter, unless it is missing, an object, or too long for an address.
func literalOf(value json.RawMessage) (_ filter.Literal, ok bool) {
	const maxBytes = 200
	expr, err := filter.Parse("x eq " + string(value))
	term, isTerm := expr.(filter.Term)
	if err != nil || !isTerm || len(value) > maxBytes {
		return filter.Literal{}, false
	}
	return term.Values[0], true
}

func dateLiteral(day time.Time) string { return `"` + day.Format(time.DateOnly) + `"` }

// starters are questions to begin with.
func starters(r *rest.Request, asked question) []link {
	weekAgo, monthAgo := dateLiteral(asked.day.AddDate(0, 0, -6)), dateLiteral(asked.day.AddDate(0, 0, -29))
	return []link{
		{Label: "Signed up in the last 7 days", Href: firstPage(r, "filter", "createdAt ge "+weekAgo)},
		{Label: "Signed in within 30 days", Href: firstPage(r, "filter", "lastSignInAt ge "+monthAgo)},
		{Label: "Never signed in", Href: firstPage(r, "filter", "not (lastSignInAt pr)")},
		{Label: "Email not verified", Href: firstPage(r, "filter", "emailVerified eq false")},
		{Label: "Blocked", Href: firstPage(r, "filter", `status eq "blocked"`)},
	}
}

func countUsers(n int) string {
	if n == 1 {
		return "1 user"
	}
	return count(int64(n)) + " users"
}
