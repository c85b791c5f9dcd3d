package partner

import (
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

const exampleUser = `{
	"uid": "0198c3a2-7b1e-7c55-9d0a-3f6e2b8c4d11", "email": "ada@example.com", "emailVerified": false,
	"status": "active", "displayName": "Ada Lovelace", "personalInfo": {"firstName": "Ada", "lastName": "Lovelace"},
	"attributes": {"plan": "pro"}, "createdAt": "2026-01-15T09:00:00.000Z", "updatedAt": "2026-01-15T09:00:00.000Z"
}`

// The examples of the API reference.
var (
	createTokenExample = rest.Example{
		Request:  `{"clientId": "default", "clientSecret": "..."}`,
		Response: `{"token": "eyJhbGciOi..."}`,
	}
	listUsersExample = rest.Example{
		Response: `{"users": [` + exampleUser + `], "nextCursor": null}`,
	}
	getUserExample = rest.Example{
		Response: `{"user": ` + exampleUser + `}`,
	}
	createUserExample = rest.Example{
		Request: `{"email": "ada@example.com", "password": "correct horse battery",
			"firstName": "Ada", "lastName": "Lovelace", "attributes": {"plan": "pro"}}`,
		Response: `{"success": true, "customToken": "...", "uid": "0198c3a2-7b1e-7c55-9d0a-3f6e2b8c4d11",
			"user": ` + exampleUser + `}`,
	}
	patchUserExample = rest.Example{
		Request:  `{"displayName": "Ada King", "phoneNumber": null, "attributes": {"plan": "team"}}`,
		Response: `{"success": true}`,
	}
	replaceAttributesExample = rest.Example{
		Request:  `{"plan": "team", "seats": 5}`,
		Response: `{"success": true}`,
	}
	deleteUserExample = rest.Example{
		Request:  `{"deleteUserData": true}`,
		Response: `{"success": true, "deletedUserData": true}`,
	}
	addRecordExample = rest.Example{
		Request: `{"lesson": "warm-up", "minutes": 12}`,
		Response: `{"record": {"id": "0198c3b0-11aa-7e02-8c41-5d7f9a0b6e23",
			"data": {"lesson": "warm-up", "minutes": 12}, "createdAt": "2026-01-15T09:00:00.000Z"}}`,
	}
	createTeamExample = rest.Example{
		Request: `{"name": "First Eleven", "gender": "mixed", "athlete_subscriptions": 20}`,
	}
	listEventsExample = rest.Example{
		Response: `{"events": [{
			"id": "0198c3b4-52d0-7a19-b7e3-8e1c0f4a9d67", "position": "42", "version": 3,
			"stream": "user-default-0198c3a2-7b1e-7c55-9d0a-3f6e2b8c4d11", "type": "user.email_changed",
			"time": "2026-01-15T09:00:00.000Z", "actor": {"kind": "admin"}, "requestId": "req-1",
			"data": {"email": "ada@example.org"}, "erased": false}], "next": null}`,
	}
	createWebhookExample = rest.Example{
		Request: `{"url": "https://app.example.com/hooks/rollbook", "eventTypes": ["user.*"]}`,
	}
)
