// Package scim serves SCIM 2.0 (RFCs 7643 and 7644), through which an identity provider manages a tenant's users
// and teams.
package scim

import (
	"net/http"
	"net/url"
	"slices"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/httpapi/scim/internal/resource"
	"github.com/rollbook/rollbook/readapi"
)

// Prefix starts every path of the surface. A tenant's id follows it.
const Prefix = "/scim/v2/"

const root = Prefix + "{clientId}"

// API is the SCIM surface.
type API struct {
	Commands  *commands.Services
	Queries   *readapi.Queries
	Auth      *authn.Authenticator
	PublicURL url.URL
}

// baseURL returns the URL that the paths of the request's tenant start with.
func (a API) baseURL(r *rest.Request) string { return a.PublicURL.String() + Prefix + r.Tenant }

var (
	etagHeader     = schema.Header("ETag", "The resource's meta.version.")
	locationHeader = schema.Header("Location", "The resource's meta.location.").AsRequired()
	ifMatch        = []schema.Parameter{schema.Header("If-Match", "Write only if meta.version is one of these.")}
	ifNoneMatch    = []schema.Parameter{schema.Header("If-None-Match", "Answer 304 if meta.version is one of these.")}
	entraFlag      = schema.Parameter{
		Name: "aadOptscim062020", In: "query", Schema: schema.String(),
		Description: "Has no effect here. Entra ID sends it if the tenant URL has it.",
	}
)

// Routes lists the surface's routes.
func (a API) Routes() []rest.Route {
	routes := slices.Concat(
		a.resourceRoutes(endpoint{
			Type: resource.User, pathVar: "{userId}",
			search: a.searchUsers, get: a.getUser, create: a.createUser, replace: a.replaceUser, delete: a.deleteUser,
			patch:         rest.HandleWithBoth(selectionInput(resource.User), patchInput(resource.User), a.patchUser),
			patchStatus:   http.StatusOK,
			patchReturns:  "The user.",
			changeRecords: rest.RecordsUserRead,
			example:       `{"userName": "ada@example.com", "emails": [{"value": "ada@example.com", "type": "work"}]}`,
		}),
		a.resourceRoutes(endpoint{
			Type: resource.Group, pathVar: "{teamId}",
			search: a.searchGroups, get: a.getGroup, create: a.createGroup, replace: a.replaceGroup, delete: a.deleteGroup,
			patch:         rest.HandleWith(patchInput(resource.Group), a.patchGroup),
			patchStatus:   http.StatusNoContent,
			patchReturns:  "The group is changed.",
			changeRecords: rest.RecordsNothing,
			example:       `{"displayName": "Engineering"}`,
		}),
		a.discoveryRoutes(),
	)
	for i := range routes {
		route := &routes[i]
		route.Tag, route.MediaType = "scim", mediaType
		route.NoIdempotency, route.NoPosition = true, true // SCIM has neither, and no write does harm when repeated.
		route.Handler.Params = append(slices.Clip(route.Handler.Params), entraFlag)
		route.Handler.Serve = inSCIMForm(route.Handler.Serve)
	}
	return routes
}

// endpoint holds the handlers of one type of resource.
type endpoint struct {
	resource.Type
	pathVar, example string

	search          func(*rest.Request, search) (*rest.Response[listResponse], error)
	get             func(*rest.Request, resource.Selection) (*rest.Response[resourceBody], error)
	create, replace func(*rest.Request, resource.Selection, resource.Object) (*rest.Response[resourceBody], error)
	delete          func(*rest.Request) (*rest.Response[rest.NoJSON], error)
	patch           rest.Handler
	patchStatus     int
	patchReturns    string
	// changeRecords is what a PUT or a PATCH leaves in the access log.
	changeRecords rest.Recording
}

func (a API) resourceRoutes(e endpoint) []rest.Route {
	read, write := a.Auth.RequireBearerSecret(domain.ReadUsers), a.Auth.RequireBearerSecret(domain.WriteUsers)
	name, all := e.Schema.Name, root+e.Endpoint
	one := all + "/" + e.pathVar
	selection, body := selectionInput(e.Type), resourceInput(e.Type)
	tagged := []schema.Parameter{etagHeader}
	refusals := []int{http.StatusConflict, http.StatusPreconditionFailed}
	return []rest.Route{
		{
			ID: "scimList" + name + "s", Method: http.MethodGet, Path: all,
			Summary:   "List " + name + "s",
			Auth:      read,
			Records:   rest.RecordsUsersListed,
			Handler:   rest.HandleWith(searchInQuery(e.Type), e.search),
			Returns:   "A page of matches.",
			SlowQuery: true,
		},
		{
			ID: "scimSearch" + name + "s", Method: http.MethodPost, Path: all + "/.search",
			Summary:   "List " + name + "s, with the query in the body",
			Auth:      read,
			Records:   rest.RecordsUsersListed,
			Handler:   rest.HandleWith(searchInBody(e.Type), e.search),
			Returns:   "A page of matches.",
			SlowQuery: true,
		},
		{
			ID: "scimCreate" + name, Method: http.MethodPost, Path: all,
			Summary: "Create a " + name,
			Auth:    write,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWithBoth(selection, body, e.create),
			Status:  http.StatusCreated,
			Returns: "The new resource.",
			Errors:  []int{http.StatusConflict},
			Headers: []schema.Parameter{etagHeader, locationHeader},
			Example: rest.Example{Request: e.example},
		},
		{
			ID: "scimGet" + name, Method: http.MethodGet, Path: one,
			Summary:   "Get a " + name,
			Auth:      read,
			Records:   rest.RecordsUserRead,
			Handler:   rest.HandleWith(selection, e.get),
			Returns:   "The resource.",
			Responses: map[int]string{http.StatusNotModified: "If-None-Match names the present version."},
			Params:    ifNoneMatch,
			Headers:   tagged,
		},
		{
			ID: "scimReplace" + name, Method: http.MethodPut, Path: one,
			Summary: "Replace a " + name + "'s SCIM attributes",
			Auth:    write,
			Records: e.changeRecords,
			Handler: rest.HandleWithBoth(selection, body, e.replace),
			Returns: "The resource.",
			Errors:  refusals,
			Params:  ifMatch,
			Headers: tagged,
			Example: rest.Example{Request: e.example},
		},
		{
			ID: "scimPatch" + name, Method: http.MethodPatch, Path: one,
			Summary: "Change a " + name,
			Auth:    write,
			Records: e.changeRecords,
			Handler: e.patch,
			Status:  e.patchStatus,
			Returns: e.patchReturns,
			Errors:  refusals,
			Params:  ifMatch,
			Headers: tagged,
			Example: rest.Example{Request: `{"Operations": [{"op": "replace", "path": "displayName", "value": "Ada"}]}`},
		},
		{
			ID: "scimDelete" + name, Method: http.MethodDelete, Path: one,
			Summary: "Delete a " + name,
			Auth:    write,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(e.delete),
			Status:  http.StatusNoContent,
			Returns: "The resource is deleted. Nothing is erased.",
			Errors:  refusals,
			Params:  ifMatch,
			NoBody:  true,
		},
	}
}
