package console

import (
	"context"
	"errors"
	"io"
	"net/url"
	"slices"
	"time"

	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/filter"
	"github.com/rollbook/rollbook/readapi/users"
)

type explorePage struct {
	// Form holds the question as it was typed.
	Form    url.Values
	Today   string
	Paths   []pathSuggestion
	GroupBy groupByMenu
	// Starters are offered while there is no filter. Undo has a link that drops each part of the question.
	Starters, Undo  []link
	ValuesHref, CSV string
	Problem         string
	Fault           *fault
	Answer          *answer
}

func (a API) explore(r *rest.Request) (rest.Reply, error) {
	paths, err := a.suggestPaths(r)
	if err != nil {
		return rest.Reply{}, err
	}
	asked, err := readQuestion(r)
	v, h := newExplorePage(r, asked, paths), top("Explore")
	h.Zone = asked.Zone.String()
	if err == nil {
		v.Answer, err = a.answer(r, asked)
	}
	if e, status := callersFault(err); e != nil {
		v.Problem, v.Fault = explain(e), findFault(v.Form.Get("filter"))
		return withStatus(render(r, "explore", h, v), status), nil
	}
	v.CSV = href(r, "explore", "users.csv") + "?" + r.URL.Query().Encode()
	return render(r, "explore", h, v), err
}

// downloadMatches gives what the API's format=csv does.
func (a API) downloadMatches(r *rest.Request) (rest.Reply, error) {
	asked, err := readQuestion(r)
	c := users.CSV{Query: asked.list(), Admit: rest.AdmitSlowQuery}
	name := "users-" + asked.day.Format(time.DateOnly) + ".csv"
	return rest.Attachment(name, "text/csv; charset=utf-8", func(ctx context.Context, to io.Writer) error {
		return a.Queries.Users.WriteCSV(ctx, r.Caller, c, to)
	}).Holding(users.CSVMemoryBytes), err
}

func newExplorePage(r *rest.Request, asked question, paths []pathSuggestion) explorePage {
	v := explorePage{
		Form:       r.URL.Query(),
		Today:      today(asked.Zone).Format(time.DateOnly),
		Paths:      paths,
		GroupBy:    newGroupByMenu(paths, asked.groupBy),
		ValuesHref: href(r, "explore", "values") + "?" + url.Values{"timezone": {asked.Zone.String()}}.Encode(),
	}
	if v.Form.Get("filter") == "" {
		v.Starters = starters(r, asked)
	}
	conditions := conditionsOf(asked.Expr)
	for i, condition := range conditions {
		others := slices.Delete(slices.Clone(conditions), i, i+1)
		v.Undo = append(v.Undo, link{Label: condition.String(), Href: firstPage(r, "filter", others.String())})
	}
	if asked.isPast() {
		v.Undo = append(v.Undo, link{Label: "As of " + date(asked.day), Href: firstPage(r, "asOf", "")})
	}
	return v
}

type groupByMenu struct {
	Attributes, Fields []groupByOption
}

type groupByOption struct {
	Label, Value string
	Chosen       bool
}

// newGroupByMenu includes the chosen path even if no user has it now.
func newGroupByMenu(suggestions []pathSuggestion, chosen filter.Path) (menu groupByMenu) {
	var paths []filter.Path
	for _, suggestion := range suggestions {
		if path, err := users.ParseGroupBy(suggestion.Path); err == nil {
			paths = append(paths, path)
		}
	}
	if chosen != "" && !slices.Contains(paths, chosen) {
		paths = append(paths, chosen)
	}
	for _, path := range paths {
		option := groupByOption{Label: pathLabel(path), Value: path.String(), Chosen: path == chosen}
		if option.Label == string(path) {
			menu.Fields = append(menu.Fields, option)
		} else {
			menu.Attributes = append(menu.Attributes, option)
		}
	}
	return menu
}

// findFault returns the place where a filter is wrong, if there is one.
func findFault(text string) *fault {
	if e, ok := errors.AsType[*filter.Error](users.CheckFilter(text)); ok && text != "" {
		return newFault(text, e.Pos)
	}
	return nil
}
