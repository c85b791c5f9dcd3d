package httpapi

import (
	"sync"

	"github.com/rollbook/rollbook/httpapi/internal/openapi"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// OpenAPI returns the OpenAPI document as JSON. The caller must not change it.
func OpenAPI() []byte {
	text, err := documentJSON()
	if err != nil {
		panic(err) // The document depends on nothing but the code, and a test makes it.
	}
	return text
}

var documentJSON func() ([]byte, error)

// The document lists the route that serves it, which an initialiser would make a cycle of.
func init() { documentJSON = sync.OnceValues(func() ([]byte, error) { return describe().JSON() }) }

// describe makes the document from routes that have no dependencies, and are never served.
func describe() *openapi.Document {
	d := &openapi.Document{Description: description, Tags: tags}
	for _, s := range apiSurfaces(Config{}, nil, nil) {
		d.Add(openapi.Surface{Routes: s.routes, Envelope: s.envelope})
	}
	direct := append(serviceRoutes(Config{}), metricsRoute(nil))
	d.Add(openapi.Surface{Routes: rest.WithTag("service", direct), Envelope: rest.PlainEnvelope, Direct: true})
	return d
}

const description = "A multi-tenant user service. Every path also works with a trailing slash. An unknown path is " +
	"404 and a wrong method 405, both in the surface's own form of error. A JSON body holds at " +
	"most 1 MiB of UTF-8, nested at most 32 deep. Enums match in any case."

var tags = []openapi.Tag{
	{
		Name: "partner",
		Description: "A client manages its own users. A user's token or cookie reaches only that user, unless they " +
			"are an active CMS admin.",
	},
	{
		Name: "history",
		Description: "What happened, who did it, and proof that the log is unchanged. For keys of scope write or " +
			"audit.",
	},
	{
		Name: "webhooks",
		Description: "A client has its events posted to endpoints of its own, signed as Standard Webhooks. These " +
			"routes need the scope write.",
	},
	{Name: "teams", Description: "A client manages the teams, training groups and roles that phone apps show."},
	{Name: "scim", Description: "An identity provider manages a client's users and teams, by SCIM 2.0."},
	{Name: "auth", Description: "People sign up, sign in and set passwords."},
	{Name: "web", Description: "Browser apps: cookie sessions, the profile, preferences, documents and codes."},
	{Name: "mobile", Description: "Phone apps. The Authorization header works with or without the word Bearer."},
	{Name: "accounts", Description: "People's accounts and organisations, and who may act for them."},
	{
		Name:        "pages",
		Description: "The pages that mailed links lead to by default. Opening one never uses its link up.",
	},
	{Name: "admin", Description: "The holder of the admin key manages clients and their keys."},
	{Name: "service", Description: "The state of the server."},
}
