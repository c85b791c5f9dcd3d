package access

import (
	"maps"

	"github.com/rollbook/rollbook/e2e/internal/kit"
)

const (
	bearerWrites power = "a secret of scope write as a bearer token"
	bearerReads  power = "a secret of scope read or audit as a bearer token"
)

func init() {
	const root = "/scim/v2/{clientId}"
	scimWriters := serves(bearerWrites).refusing(403, bearerReads)
	scimReaders := scimWriters.and(bearerReads)
	for _, path := range []string{
		"/ServiceProviderConfig", "/ResourceTypes", "/ResourceTypes/{resourceType}", "/Schemas", "/Schemas/{schemaId}",
	} {
		access["GET "+root+path] = row{scimReaders, 200, ""}
	}
	for _, e := range []struct {
		all, id, name string
		patched       int
	}{
		{root + "/Users", "/{userId}", "userName", 200},
		{root + "/Groups", "/{teamId}", "displayName", 204},
	} {
		body := kit.Object(e.name, "{unique}")
		maps.Copy(access, rows{
			"GET " + e.all:               {scimReaders, 200, ""},
			"POST " + e.all + "/.search": {scimReaders, 200, `{"count":1}`},
			"POST " + e.all:              {scimWriters, 201, body},
			"GET " + e.all + e.id:        {scimReaders, 200, ""},
			"PUT " + e.all + e.id:        {scimWriters, 200, body},
			"PATCH " + e.all + e.id:      {scimWriters, e.patched, `{"Operations":[{"op":"replace","value":` + body + `}]}`},
			"DELETE " + e.all + e.id:     {scimWriters, 204, ""},
		})
	}

	lesserPowers[bearerWrites], lesserPowers[bearerReads] = none, none
	credentials = append(credentials, []credential{
		{"write secret as bearer", "Authorization", "Bearer {secret}", bearerWrites},
		{"read secret as bearer", "Authorization", "Bearer {readSecret}", bearerReads},
		{"audit secret as bearer", "Authorization", "Bearer {auditSecret}", bearerReads},
		{"revoked secret as bearer", "Authorization", "Bearer {revokedSecret}", none},
		{"another tenant's secret as bearer", "Authorization", "Bearer {foreignSecret}", none},
	}...)
	maps.Copy(fixtures, makers{
		"resourceType": func(*scene) string { return "User" },
		"schemaId":     func(*scene) string { return "urn:ietf:params:scim:schemas:core:2.0:User" },
	})
}
