package web

import (
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// The examples of the API reference.
var (
	getStatusExample = rest.Example{
		Response: `{"verified": true, "onboarded": false}`,
	}
	completeProfileExample = rest.Example{
		Request: `{"displayName": "Ada Lovelace", "location": "London", "bio": null}`,
	}
	updatePreferencesExample = rest.Example{
		Request: `{"language": "fr", "timezone": "Europe/Paris"}`,
		Response: `{"success": true, "preferences": {
			"communicationMethod": "email", "language": "fr", "timezone": "Europe/Paris", "notificationsEnabled": true}}`,
	}
	startCookieSessionExample = rest.Example{
		Request:  `{"idToken": "eyJhbGciOi..."}`,
		Response: `{"success": true}`,
	}
	signUpExample = rest.Example{
		Request: `{"email": "ada@example.com", "password": "correct horse battery", "displayName": "Ada"}`,
		Response: `{"success": true, "message": "You are signed up. A verification email is on its way.",
			"uid": "0198c3a2-7b1e-7c55-9d0a-3f6e2b8c4d11"}`,
	}
)
