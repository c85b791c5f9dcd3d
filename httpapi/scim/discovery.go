package scim

import (
	"net/http"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/scim/internal/resource"
)

const coreURN = "urn:ietf:params:scim:schemas:core:2.0:"

var resourceTypes = []resource.Type{resource.User, resource.Group}

func (a API) discoveryRoutes() []rest.Route {
	route := func(id, path, summary string, handler rest.Handler) rest.Route {
		return rest.Route{
			ID: id, Method: http.MethodGet, Path: root + path, Summary: summary, Handler: handler,
			Auth: a.Auth.RequireBearerSecret(domain.ReadUsers), Returns: "As in RFC 7643.", AnyQuery: true,
			Records: rest.RecordsNothing,
		}
	}
	return []rest.Route{
		route("scimGetConfig", "/ServiceProviderConfig", "Get the features of SCIM that work", rest.Handle(a.config)),
		route("scimListResourceTypes", "/ResourceTypes", "List the types of resource", listOf(a.resourceTypes)),
		route("scimGetResourceType", "/ResourceTypes/{resourceType}", "Get a type of resource",
			oneOf(a.resourceTypes, "resourceType")),
		route("scimListSchemas", "/Schemas", "List the schemas", listOf(a.schemas)),
		route("scimGetSchema", "/Schemas/{schemaId}", "Get a schema", oneOf(a.schemas, "schemaId")),
	}
}

func listOf(list func(*rest.Request) []resource.Object) rest.Handler {
	return rest.Handle(func(r *rest.Request) (*rest.Response[listResponse], error) {
		if r.URL.Query().Has("filter") { // RFC 7644, section 4, ignores every other parameter here.
			return nil, domain.Errorf(domain.CodeForbidden, "this list cannot be filtered")
		}
		all := list(r)
		asIs := func(o resource.Object) (resource.Object, error) { return o, nil }
		return respondWithList(len(all), 1, rendered(all, asIs)), nil
	})
}

func oneOf(list func(*rest.Request) []resource.Object, pathVar string) rest.Handler {
	return rest.Handle(func(r *rest.Request) (*rest.Response[resourceBody], error) {
		for _, one := range list(r) {
			if strings.EqualFold(resource.Text(one, "id"), r.Var(pathVar)) {
				return rest.Respond(resourceBody(one)), nil
			}
		}
		return nil, domain.Errorf(domain.CodeNotFound, "there is no such schema or type of resource")
	})
}

func (a API) config(r *rest.Request) (*rest.Response[resourceBody], error) {
	supported := resource.Object{"supported": true}
	return rest.Respond(resourceBody(a.discovered(r, "ServiceProviderConfig", "/ServiceProviderConfig", resource.Object{
		"patch":          supported,
		"changePassword": supported,
		"sort":           supported,
		"etag":           supported,
		"filter":         resource.Object{"supported": true, "maxResults": maxCount},
		"bulk":           resource.Object{"supported": false, "maxOperations": 0, "maxPayloadSize": 0},
		"authenticationSchemes": []resource.Object{{
			"type": "oauthbearertoken", "name": "Client secret", "description": "A client secret as the bearer token.",
		}},
	}))), nil
}

func (a API) resourceTypes(r *rest.Request) (all []resource.Object) {
	for _, t := range resourceTypes {
		extensions := []resource.Object{}
		for _, extension := range t.Extensions {
			extensions = append(extensions, resource.Object{"schema": extension.ID, "required": false})
		}
		name := t.Schema.Name
		all = append(all, a.discovered(r, "ResourceType", "/ResourceTypes/"+name, resource.Object{
			"id": name, "name": name, "endpoint": t.Endpoint, "schema": t.Schema.ID, "schemaExtensions": extensions,
		}))
	}
	return all
}

func (a API) schemas(r *rest.Request) (all []resource.Object) {
	for _, t := range resourceTypes {
		for _, s := range slices.Concat([]resource.Schema{t.Schema}, t.Extensions) {
			all = append(all, a.discovered(r, "Schema", "/Schemas/"+s.ID, resource.Object{
				"id": s.ID, "name": s.Name, "attributes": s.Attributes,
			}))
		}
	}
	return all
}

func (a API) discovered(r *rest.Request, kind, path string, o resource.Object) resource.Object {
	o["schemas"] = []string{coreURN + kind}
	o["meta"] = resource.Object{"resourceType": kind, "location": a.baseURL(r) + path}
	return o
}
