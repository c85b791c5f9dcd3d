package oidc

import (
	"net/http"

	"github.com/zitadel/oidc/v3/pkg/oidc"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// The error codes that the library lacks.
const (
	invalidToken            = "invalid_token"
	insufficientScope       = "insufficient_scope"
	temporarilyUnavailable  = "temporarily_unavailable"
	unsupportedResponseType = "unsupported_response_type"
	requestURINotSupported  = "request_uri_not_supported"
)

var errBadClient = oidc.ErrInvalidClient().WithDescription("the client_id or the client_secret is missing or not valid")

// protocolError gives an error the status and the challenge that RFC 6749 and RFC 6750 have for it.
func protocolError(e *oidc.Error) rest.Reply {
	bearer := `Bearer error="` + string(e.ErrorType) + `"`
	switch e.ErrorType {
	case oidc.InvalidClient:
		return rest.JSON(http.StatusUnauthorized, e).With("WWW-Authenticate", `Basic realm="apps"`)
	case invalidToken:
		return rest.JSON(http.StatusUnauthorized, e).With("WWW-Authenticate", bearer)
	case insufficientScope:
		return rest.JSON(http.StatusForbidden, e).With("WWW-Authenticate", bearer)
	}
	return rest.JSON(http.StatusBadRequest, e)
}

// envelope words any other error as OAuth does.
func envelope(status int, e *domain.Error) rest.Reply {
	refusal := &oidc.Error{ErrorType: oidc.InvalidRequest, Description: e.Message}
	switch status {
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		refusal.ErrorType = temporarilyUnavailable
	case http.StatusInternalServerError:
		refusal.ErrorType = oidc.ServerError
	}
	return rest.JSON(status, refusal)
}
