package scim

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/httpapi/scim/internal/resource"
	"github.com/rollbook/rollbook/readapi/filter"
	"github.com/rollbook/rollbook/readapi/paging"
)

const (
	defaultCount = 100
	maxCount     = paging.MaxLimit
)

// then returns an input whose value has been through a further step.
func then[A, B any](in rest.Input[A], step func(A) (B, error)) rest.Input[B] {
	return rest.Input[B]{InputSpec: in.InputSpec, Read: func(r *rest.Request) (none B, _ error) {
		value, err := in.Read(r)
		if err != nil {
			return none, err
		}
		return step(value)
	}}
}

func objectInput[T any](doc string, read func(resource.Object) (T, error)) rest.Input[T] {
	return then(rest.FreeformBody(schema.Doc(doc)), func(body freeform.Object) (T, error) { return read(body) })
}

func resourceInput(t resource.Type) rest.Input[resource.Object] {
	return objectInput("A "+t.Schema.Name+", as /Schemas describes it.", t.Read)
}

func patchInput(t resource.Type) rest.Input[[]resource.Operation] {
	return objectInput("A PatchOp of RFC 7644, section 3.5.2.", t.ReadPatch)
}

type selectionParams struct {
	attributes, excluded string
}

func readSelection(q *input.Query) selectionParams {
	return selectionParams{
		attributes: input.Param(q, "attributes", "", input.AsIs[string], schema.Doc("The paths to show, with commas.")),
		excluded:   input.Param(q, "excludedAttributes", "", input.AsIs[string], schema.Doc("The paths to leave out.")),
	}
}

func selectionInput(t resource.Type) rest.Input[resource.Selection] {
	return then(rest.Query(readSelection), func(p selectionParams) (resource.Selection, error) {
		return t.ParseSelection(p.attributes, p.excluded)
	})
}

// search is a query for a page of resources.
type search struct {
	// filter is bound. It and sortBy may be nil.
	filter     filter.Expr
	sortBy     resource.Path
	descending bool
	// offset counts from 0, where startIndex counts from 1.
	offset, count int
	selection     resource.Selection
}

// page returns the part of all matches that a search asks for.
func page[T any](s search, all []T) []T {
	after := all[min(s.offset, len(all)):]
	return after[:min(s.count, len(after))]
}

type searchParams struct {
	selectionParams
	filter, sortBy, sortOrder string
	startIndex, count         int
}

func searchInQuery(t resource.Type) rest.Input[search] {
	read := func(q *input.Query) searchParams {
		return searchParams{
			filter:          input.Param(q, "filter", "", input.AsIs[string], schema.Example(`displayName eq "Ada"`)),
			sortBy:          input.Param(q, "sortBy", "", input.AsIs[string]),
			sortOrder:       input.Param(q, "sortOrder", "", parseSortOrder, schema.Enum("ascending", "descending")),
			startIndex:      input.Param(q, "startIndex", 1, parseWhole),
			count:           input.Param(q, "count", defaultCount, parseWhole, schema.Doc("Over 1,000 counts as 1,000.")),
			selectionParams: readSelection(q),
		}
	}
	return then(rest.Query(read), func(p searchParams) (search, error) { return p.parse(t) })
}

func searchInBody(t resource.Type) rest.Input[search] {
	read := func(f *input.Fields) searchParams {
		list := func(name string) string { return strings.Join(input.Texts(f, name, input.AsIs[[]string]).Value(), ",") }
		list("schemas")
		return searchParams{
			filter:          input.Text(f, "filter", input.AsIs[string]).Value(),
			sortBy:          input.Text(f, "sortBy", input.AsIs[string]).Value(),
			sortOrder:       input.Text(f, "sortOrder", parseSortOrder).Value(),
			startIndex:      input.Int(f, "startIndex", input.AsIs[int]).Value(),
			count:           valueOr(input.Int(f, "count", input.AsIs[int]), defaultCount),
			selectionParams: selectionParams{list("attributes"), list("excludedAttributes")},
		}
	}
	return then(rest.Body(read), func(p searchParams) (search, error) { return p.parse(t) })
}

func valueOr(c domain.Change[int], fallback int) int {
	if value, ok := c.Get(); ok {
		return value
	}
	return fallback
}

func parseSortOrder(text string) (string, error) {
	return domain.OneOf(text, "ascending", "descending")
}

func parseWhole(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil {
		return 0, errors.New("must be a whole number")
	}
	return n, nil
}

// parse brings startIndex and count into range, as the RFC asks.
func (p searchParams) parse(t resource.Type) (s search, err error) {
	s.offset = min(max(p.startIndex, 1), math.MaxInt32) - 1
	s.count = min(max(p.count, 0), maxCount)
	s.descending = p.sortOrder == "descending"
	if p.filter != "" {
		if s.filter, err = t.ParseFilter(p.filter); err != nil {
			return s, err
		}
	}
	if p.sortBy != "" {
		if s.sortBy, err = t.ParsePath(p.sortBy); err != nil {
			return s, resource.InvalidPath.Errorf("sortBy: %v", err)
		}
		s.sortBy = s.sortBy.Scalar()
	}
	s.selection, err = t.ParseSelection(p.attributes, p.excluded)
	return s, err
}

func cannotSort(by resource.Path) error {
	return resource.InvalidPath.Errorf("sortBy cannot be %s", by)
}
