package accounts

import (
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// The examples of the API reference.
var (
	openOrganisationExample = rest.Example{
		Request: `{"name": "Acme", "timezone": "Europe/London"}`,
	}
	getAccountExample = rest.Example{
		Response: `{"uid": "0198c3a2-7b1e-7c55-9d0a-3f6e2b8c4d11", "type": "personal", "status": "active",
			"verified": false, "createdAt": "2026-01-15T09:00:00.000Z", "updatedAt": "2026-01-15T09:00:00.000Z",
			"email": "ada@example.com", "name": "Ada Lovelace", "languages": ["en"]}`,
	}
	patchAccountExample = rest.Example{
		Request: `{"legalName": "Augusta Ada King", "languages": ["en", "fr"], "phoneNumber": null}`,
	}
	grantAccessExample = rest.Example{
		Request: `{"role": "admin"}`,
		Response: `{"accountId": "0198c3c1-09fe-7d38-a2b6-71c4e5d0f8a9", "role": "admin",
			"granteeId": "0198c3a2-7b1e-7c55-9d0a-3f6e2b8c4d11", "grantedAt": "2026-01-15T09:00:00.000Z"}`,
	}
)
