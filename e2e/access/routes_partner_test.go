package access

import (
	"maps"

	"github.com/rollbook/rollbook/e2e/internal/kit"
)

const (
	audits         power = "a key of scope audit"
	reads          power = "a key of scope read"
	writes         power = "a key of scope write, or the admin key as AdminToken"
	manages        power = "the admin key as a bearer token"
	foreignPartner power = "another tenant's client token"
)

var (
	writers = serves(writes, staffToken, staffCookie).refusing(403, audits, reads, ownToken, ownCookie, peerToken, peerCookie)
	readers = writers.and(reads, audits)
	admins  = serves(manages)
)

// revokeSigningKeys signs out the users of every test that shares the installation.
const revokeSigningKeys = "POST /admin/v1/signing-keys/revoke"

func init() {
	const oneUser = "/api/client/{clientId}/users/{userId}"
	maps.Copy(access, rows{
		"GET /healthz":               {everyone, 200, ""},
		"GET /readyz":                {everyone, 200, ""},
		"GET /openapi.json":          {everyone, 200, ""},
		"GET /.well-known/jwks.json": {everyone, 200, ""},
		"POST /api/client/token":     {everyone, 200, `{"clientId":"{clientId}","clientSecret":"{secret}"}`},

		"GET /api/client/{clientId}/users":          {readers, 200, ""},
		"POST /api/client/{clientId}/users":         {writers, 200, kit.NewUser("{unique}@example.com")},
		"GET " + oneUser:                            {readers.and(ownToken, ownCookie), 200, ""},
		"PATCH " + oneUser:                          {writers.and(ownToken, ownCookie), 200, `{"displayName":"{unique}"}`},
		"DELETE " + oneUser:                         {writers, 200, ""},
		"POST /api/client/{clientId}/sync":          {writers, 200, `{"users":[{"externalId":"{unique}","email":"{unique}@example.com"}]}`},
		"POST " + oneUser + "/restore":              {writers, 409, ""},
		"GET " + oneUser + "/hold":                  {auditors.refusing(403, staffToken, staffCookie), 200, ""},
		"PUT " + oneUser + "/hold":                  {writers.refusing(403, staffToken, staffCookie), 200, ""},
		"DELETE " + oneUser + "/hold":               {writers.refusing(403, staffToken, staffCookie), 200, ""},
		"DELETE " + oneUser + "/password":           {writers, 200, ""},
		"GET " + oneUser + "/sessions":              {auditors, 200, ""},
		"DELETE " + oneUser + "/sessions":           {writers, 200, ""},
		"PUT " + oneUser + "/attributes":            {writers, 200, `{"a":"{unique}"}`},
		"GET " + oneUser + "/records/{collection}":  {readers.and(ownToken, ownCookie), 200, ""},
		"POST " + oneUser + "/records/{collection}": {writers, 201, `{"a":1}`},

		"GET /api/client/{clientId}/stats/users":      {readers, 200, "groupBy=status"},
		"GET /api/client/{clientId}/stats/attributes": {readers, 200, ""},

		"GET /admin/v1/clients":                            {admins, 200, ""},
		"POST /admin/v1/clients":                           {admins, 201, `{"clientId":"{unique}"}`},
		"GET /admin/v1/clients/{clientId}":                 {admins, 200, ""},
		"PATCH /admin/v1/clients/{clientId}":               {admins, 200, `{"name":"{unique}"}`},
		"DELETE /admin/v1/clients/{clientId}":              {admins, 400, ""}, // It is not confirmed.
		"GET /admin/v1/clients/{clientId}/keys":            {admins, 200, ""},
		"POST /admin/v1/clients/{clientId}/keys":           {admins, 201, `{"scope":"read"}`},
		"DELETE /admin/v1/clients/{clientId}/keys/{keyId}": {admins, 204, ""},
		"GET /admin/v1/mail":                               {admins, 200, ""},
		"GET /admin/v1/erasures":                           {admins, 200, ""},
		revokeSigningKeys:                                  {admins, 200, ""},
		"POST /admin/v1/signing-keys/rotate":               {admins, 200, ""},
	})

	credentials = append(credentials, []credential{
		{"nothing", "Accept", "*/*", none},
		{"write token", "ClientToken", "{clientToken}", writes},
		{"write secret", "RevokableToken", "{secret}", writes},
		{"read token", "ClientToken", "{readToken}", reads},
		{"read secret", "RevokableToken", "{readSecret}", reads},
		{"audit token", "ClientToken", "{auditToken}", audits},
		{"audit secret", "RevokableToken", "{auditSecret}", audits},
		{"admin key as AdminToken", "AdminToken", "{adminKey}", writes},
		{"admin key as bearer", "Authorization", "Bearer {adminKey}", manages},
		{"another tenant's token", "ClientToken", "{foreignClientToken}", foreignPartner},

		{"empty AdminToken", "AdminToken", "", none},
		{"empty bearer", "Authorization", "Bearer", none},
		{"wrong admin key", "AdminToken", "{adminKey}x", none},
		{"wrong bearer", "Authorization", "Bearer {adminKey}x", none},
		{"revoked token", "ClientToken", "{revokedClientToken}", none},
		{"revoked secret", "RevokableToken", "{revokedSecret}", none},
		{"another tenant's secret", "RevokableToken", "{foreignSecret}", none},
		{"token as secret", "RevokableToken", "{clientToken}", none},
		{"token as bearer", "Authorization", "Bearer {clientToken}", none},
		{"secret as token", "ClientToken", "{secret}", none},
		{"secret as AdminToken", "AdminToken", "{secret}", none},
		{"secret as cookie", "Cookie", "session={secret}", none},
		{"admin key as token", "ClientToken", "{adminKey}", none},
		{"admin key as secret", "RevokableToken", "{adminKey}", none},
	}...)

	maps.Copy(fixtures, makers{
		"clientId":           func(s *scene) string { return s.ID },
		"secret":             func(s *scene) string { return s.Secret },
		"adminKey":           func(s *scene) string { return s.Site.Credentials.AdminKey },
		"clientToken":        func(s *scene) string { return s.Token(s.Secret) },
		"readSecret":         func(s *scene) string { _, secret := s.NewKey("read"); return secret },
		"readToken":          func(s *scene) string { return s.Token(s.get("readSecret")) },
		"auditSecret":        func(s *scene) string { _, secret := s.NewKey("audit"); return secret },
		"auditToken":         func(s *scene) string { return s.Token(s.get("auditSecret")) },
		"foreignSecret":      func(s *scene) string { return s.other.Secret },
		"foreignClientToken": func(s *scene) string { return s.other.Token(s.other.Secret) },
		"revokedClientToken": func(s *scene) string { s.get("revokedSecret"); return s.get("revokedClientToken") },
		"revokedSecret": func(s *scene) string {
			id, secret := s.NewKey("write")
			s.fixtures["revokedClientToken"] = s.Token(secret)
			s.Admin().Delete("/keys/"+id, "").Want(204)
			return secret
		},
	})
	maps.Copy(props, makers{
		"unique": func(*scene) string { return kit.Unique("new") },
		"keyId":  func(s *scene) string { id, _ := s.NewKey("read"); return id },
		"collection": func(s *scene) string {
			s.Post(s.fill("/users/{userId}"+kit.Plays), `{"score":1}`).Want(201)
			return "lesson-plays"
		},
	})
}
