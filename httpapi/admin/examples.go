package admin

import (
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// The examples of the API reference.
var (
	createClientExample = rest.Example{
		Request: `{"clientId": "acme"}`,
	}
	patchClientExample = rest.Example{
		Request: `{"name": "Acme", "corsOrigins": ["https://app.example.com"], "cookieLifetimeSeconds": null}`,
	}
	createKeyExample = rest.Example{
		Request: `{"scope": "read", "label": "Reporting"}`,
	}
	createAppExample = rest.Example{
		Request: `{"name": "Grafana", "kind": "web", "redirectUris": ["https://grafana.example.com/login/generic_oauth"]}`,
	}
	patchAppExample = rest.Example{
		Request: `{"postLogoutRedirectUris": ["https://grafana.example.com/login"]}`,
	}
	rotateAppSecretExample = rest.Example{
		Request: `{"overlapSeconds": 3600}`,
	}
	addOperatorExample = rest.Example{
		Request: `{"email": "grace@example.com", "name": "Grace Example", "role": "support"}`,
	}
	patchOperatorExample = rest.Example{
		Request: `{"role": "viewer", "clients": ["default"]}`,
	}
	importUsersExample = rest.Example{
		Request:  `{"users": [{"email": "ada@example.com", "emailVerified": true, "displayName": "Ada Lovelace"}]}`,
		Response: `{"rows": [{"outcome": "imported", "uid": "0198c3a2-7b1e-7c55-9d0a-3f6e2b8c4d11"}]}`,
	}
)
