package auth

import (
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// The examples of the API reference.
var (
	logInExample = rest.Example{
		Request: `{"email": "ada@example.com", "password": "correct horse battery"}`,
		Response: `{
			"success": true, "user_id": "0198c3a2-7b1e-7c55-9d0a-3f6e2b8c4d11", "is_new_user": false,
			"access_token": "eyJhbGciOi...", "token_type": "Bearer", "expires_at": "2026-01-15T10:00:00.000Z",
			"credentials": {"user_id": "0198c3a2-7b1e-7c55-9d0a-3f6e2b8c4d11", "email": "ada@example.com",
				"roles": ["user"], "is_verified": true, "is_active": true, "last_login_at": "2026-01-15T09:00:00.000Z"},
			"profile": {"user_id": "0198c3a2-7b1e-7c55-9d0a-3f6e2b8c4d11", "email": "ada@example.com",
				"username": null, "membership_role": null, "display_name": "Ada Lovelace",
				"first_name": "Ada", "last_name": "Lovelace", "platform": null,
				"notification_settings": {}, "preferences": {"language": "en"}}}`,
	}
	refreshTokenExample = rest.Example{
		Response: `{"access_token": "eyJhbGciOi...", "token_type": "Bearer", "expires_at": "2026-01-15T10:00:00.000Z"}`,
	}
	requestSignUpExample = rest.Example{
		Request: `{"email": "ada@example.com"}`,
	}
	completeSignUpExample = rest.Example{
		Request: `{"token": "...", "password": "Correct horse 1"}`,
	}
)
