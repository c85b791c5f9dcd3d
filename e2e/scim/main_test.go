// Package scim tests SCIM: the protocol, and the sequences of requests that Okta and Entra ID document.
package scim

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestMain(m *testing.M) { os.Exit(rig.Main(m)) }

const (
	mediaType  = "application/scim+json"
	userURN    = "urn:ietf:params:scim:schemas:core:2.0:User"
	groupURN   = "urn:ietf:params:scim:schemas:core:2.0:Group"
	enterprise = "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User"
)

// provider is an identity provider that manages a tenant of its own.
type provider struct {
	api.Client
	tn kit.Tenant
}

func newProvider(t *testing.T) provider { return providerOf(kit.NewTenant(t, rig.Shared(t))) }

func providerOf(tn kit.Tenant) provider {
	client := kit.Anonymous(tn.T, tn.Site).Under("/scim/v2/"+tn.ID).With("Authorization", "Bearer "+tn.Secret)
	return provider{client.With("Content-Type", mediaType+"; charset=utf-8").With("Accept", mediaType), tn}
}

// createUser returns the id of a new user. Each extra is a member of the JSON object.
func (p provider) createUser(userName string, extras ...string) string {
	p.tn.T.Helper()
	return p.Post("/Users", userBody(userName, extras...)).Want(201).Text("id")
}

func userBody(userName string, extras ...string) string {
	return "{" + strings.Join(append([]string{`"userName":` + api.JSON(userName)}, extras...), ",") + "}"
}

func workEmail(address string) string {
	return fmt.Sprintf(`"emails":[{"primary":true,"type":"work","value":%q}]`, address)
}

func (p provider) patch(path string, operations ...string) *api.Reply {
	p.tn.T.Helper()
	return p.Patch(path, patchBody(operations...))
}

func patchBody(operations ...string) string {
	return `{"schemas":["urn:ietf:params:scim:api:messages:2.0:PatchOp"],"Operations":[` + strings.Join(operations, ",") + `]}`
}

func op(name, path, value string) string {
	if value == "" {
		return fmt.Sprintf(`{"op":%q,"path":%q}`, name, path)
	}
	return fmt.Sprintf(`{"op":%q,"path":%q,"value":%s}`, name, path, value)
}

func members(ids ...string) string {
	elements := make([]string, len(ids))
	for i, id := range ids {
		elements[i] = kit.Object("value", id)
	}
	return "[" + strings.Join(elements, ",") + "]"
}

// finds checks the ids, in order, and the total that a filter gives.
func (p provider) finds(endpoint, filter string, ids ...string) {
	p.tn.T.Helper()
	reply := p.Get(endpoint+"?"+query("filter", filter)).Want(200).Has("totalResults", fmt.Sprint(len(ids)))
	kit.Same(p.tn.T, filter, append([]string{}, ids...), reply.Column("Resources", "id"))
}

func query(pairs ...string) string { return strings.TrimPrefix(kit.Query(pairs...), "/users?") }

func refused(reply *api.Reply, status int, scimType string) {
	reply.Want(status).HasHeader("Content-Type", mediaType).
		Has("status", fmt.Sprintf(`"%d"`, status)).Has("scimType", api.JSON(scimType))
}

// eventCount returns the length of the tenant's log.
func (p provider) eventCount() int { return len(kit.EventIDs(p.tn.Client, "/events?")) }
