package scim

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/httpapi/scim/internal/resource"
	"github.com/rollbook/rollbook/internal/compactjson"
)

const (
	mediaType = "application/scim+json"
	errorURN  = "urn:ietf:params:scim:api:messages:2.0:Error"
	listURN   = "urn:ietf:params:scim:api:messages:2.0:ListResponse"
)

type resourceBody resource.Object

// listResponse describes what respondWithList writes.
type listResponse struct {
	Schemas      []string       `json:"schemas"`
	TotalResults int            `json:"totalResults"`
	StartIndex   int            `json:"startIndex"`
	Resources    []resourceBody `json:"Resources"`
	ItemsPerPage int            `json:"itemsPerPage"`
}

type errorBody struct {
	Schemas []string           `json:"schemas"`
	Status  string             `json:"status"`
	Type    resource.ErrorType `json:"scimType,omitzero"`
	Detail  string             `json:"detail" minLength:"1"`
}

func init() {
	schema.Define[resourceBody]("ScimResource", schema.Is(schema.Object()), schema.Doc("See RFC 7643, and /Schemas."))
	schema.Define[listResponse]("ScimList")
	schema.Define[errorBody]("ScimError")
}

// Envelope words an error as RFC 7644 does.
func Envelope(status int, e *domain.Error) rest.Reply {
	var kind resource.ErrorType
	taken := []error{user.ErrSCIMUserNameTaken, user.ErrExternalIDTaken, user.ErrEmailTaken}
	switch {
	case slices.Contains(taken, error(e)):
		kind = resource.Uniqueness
	case e.Fields["filter"] != nil:
		kind = resource.InvalidFilter
	case e.Fields["body"] != nil:
		kind = resource.InvalidSyntax
	case status == http.StatusBadRequest:
		kind = resource.InvalidValue
	case status == http.StatusUnauthorized:
		return errorReply(status, "", e.Message).With("WWW-Authenticate", "Bearer")
	}
	return errorReply(status, kind, e.Message)
}

func errorReply(status int, kind resource.ErrorType, detail string) rest.Reply {
	body := errorBody{Schemas: []string{errorURN}, Status: strconv.Itoa(status), Type: kind, Detail: detail}
	return rest.JSON(status, body).With("Content-Type", mediaType)
}

// inSCIMForm gives a handler's replies SCIM's media type, and its own errors their scimType.
func inSCIMForm(serve func(*rest.Request) (rest.Reply, error)) func(*rest.Request) (rest.Reply, error) {
	return func(r *rest.Request) (rest.Reply, error) {
		reply, err := serve(r)
		if e, ok := errors.AsType[*resource.Error](err); ok {
			return errorReply(http.StatusBadRequest, e.Type, e.Detail), nil
		}
		return reply.With("Content-Type", mediaType), err
	}
}

// identity is what the server says of a resource. The version may be empty.
type identity struct {
	id, version           string
	created, lastModified time.Time
}

// describe adds schemas, id and meta to a resource.
func (a API) describe(r *rest.Request, t resource.Type, attributes resource.Object, of identity) resource.Object {
	const layout = "2006-01-02T15:04:05.000Z"
	schemas := []any{t.Schema.ID}
	for _, key := range slices.Sorted(maps.Keys(attributes)) {
		if resource.IsURN(key) {
			schemas = append(schemas, key)
		}
	}
	meta := resource.Object{
		"resourceType": t.Schema.Name,
		"created":      of.created.UTC().Format(layout),
		"lastModified": of.lastModified.UTC().Format(layout),
		"location":     a.location(r, t, of.id),
	}
	if of.version != "" {
		meta["version"] = of.version
	}
	attributes["schemas"], attributes["id"], attributes["meta"] = schemas, of.id, meta
	return attributes
}

func (a API) location(r *rest.Request, t resource.Type, id string) string {
	return a.baseURL(r) + t.Endpoint + "/" + id
}

// respond returns the selected part of a described resource, with the headers that its meta gives.
func respond(r *rest.Request, selection resource.Selection, described resource.Object) *rest.Response[resourceBody] {
	meta, _ := described["meta"].(resource.Object)
	version := resource.Text(meta, "version")
	response := rest.Respond(resourceBody(selection.Trim(described)))
	switch {
	case r.Method == http.MethodPost:
		response.With("Location", resource.Text(meta, "location"))
	case r.Method == http.MethodGet && namesVersion(r, "If-None-Match", version):
		response = rest.As[resourceBody](rest.Reply{Status: http.StatusNotModified})
	}
	if version != "" {
		response.With("Etag", version)
	}
	return response
}

// respondWithList writes one resource at a time, as a page of groups with their members can be very large.
func respondWithList(total, startIndex int, page iter.Seq2[resource.Object, error]) *rest.Response[listResponse] {
	return rest.As[listResponse](rest.Streamed(func(w io.Writer) error {
		// A failed write fails all later ones, so not each is checked.
		_, _ = fmt.Fprintf(w, `{"schemas":[%q],"totalResults":%d,"startIndex":%d,"Resources":[`, listURN, total, startIndex)
		count := 0
		for one, err := range page {
			if err != nil {
				return err
			}
			text, err := compactjson.Marshal(one)
			if err != nil {
				return err
			}
			if count++; count > 1 {
				_, _ = io.WriteString(w, ",")
			}
			if _, err := w.Write(text); err != nil {
				return err
			}
		}
		_, err := fmt.Fprintf(w, `],"itemsPerPage":%d}`, count)
		return err
	}))
}

// rendered yields the resource of each item, and passes over those that have been deleted meanwhile.
func rendered[T any](items []T, render func(T) (resource.Object, error)) iter.Seq2[resource.Object, error] {
	return func(yield func(resource.Object, error) bool) {
		for _, item := range items {
			one, err := render(item)
			if domain.CodeOf(err) != domain.CodeNotFound && !yield(one, err) {
				return
			}
		}
	}
}

var errStale = domain.Errorf(domain.CodeStale, "the resource has changed since you read it")

func isConditional(r *rest.Request) bool { return r.Header.Get("If-Match") != "" }

func checkVersion(r *rest.Request, version string) error {
	if isConditional(r) && !namesVersion(r, "If-Match", version) {
		return errStale
	}
	return nil
}

// namesVersion reports whether a header's list of tags has a version, weak or not.
func namesVersion(r *rest.Request, header, version string) bool {
	bare := func(tag string) string { return strings.Trim(strings.TrimPrefix(strings.TrimSpace(tag), "W/"), `"`) }
	for tag := range strings.SplitSeq(strings.Join(r.Header.Values(header), ","), ",") {
		if tag == "*" || version != "" && bare(tag) == bare(version) {
			return true
		}
	}
	return false
}
