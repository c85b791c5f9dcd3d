package openapi

import (
	"net/http"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

// failures names and describes each status of an error.
var failures = map[int]struct{ name, description string }{
	400: {"Invalid", "The input breaks a rule."},
	401: {"Unauthenticated", "The credential is missing, bad, expired, revoked or another client's."},
	403: {"Forbidden", "The caller may not do this, or a cookie came from a site that the client does not list."},
	404: {"NotFound", "There is no such client, user, key, session or document."},
	409: {
		"Conflict",
		"A unique value is taken, an organisation would lose its last owner, or there are too many of something.",
	},
	410: {"Erased", "The Idempotency-Key was used for a user who has since been erased."},
	412: {"Stale", "If-Match does not name the present ETag."},
	413: {"TooLarge", "The body is over 1 MiB."},
	415: {"NotJSON", "The body is not declared as JSON, or Accept excludes JSON."},
	422: {"KeyReused", "The Idempotency-Key was used for another request."},
	429: {"Throttled", "The caller is over a rate limit, or over their share of a busy server."},
	500: {"Internal", "A fault of the server. Its log has the cause, under the request id."},
	503: {"Unavailable", "Try again. A write may have been stored, so repeat it with the same Idempotency-Key."},
}

// errorStatuses lists, in order, the errors that a route declares and those that follow from its declaration.
func (s Surface) errorStatuses(route rest.Route) []int {
	statuses := slices.Concat(route.Errors, route.Auth.Errors)
	addIf := func(applies bool, more ...int) {
		if applies {
			statuses = append(statuses, more...)
		}
	}
	forUsers := slices.ContainsFunc(route.Auth.Schemes, func(scheme rest.Scheme) bool { return scheme.ForUsers })
	addIf(!s.Direct, http.StatusTooManyRequests, http.StatusInternalServerError, http.StatusServiceUnavailable)
	addIf(!route.AnyQuery, http.StatusBadRequest)
	addIf(isWrite(route), http.StatusBadRequest, http.StatusRequestEntityTooLarge)
	addIf(strings.Contains(route.Path, "{"), http.StatusNotFound)
	addIf(route.IfMatch, http.StatusPreconditionFailed)
	addIf(takesIdempotencyKey(route), http.StatusUnprocessableEntity)
	addIf(takesIdempotencyKey(route) && forUsers, http.StatusGone)
	slices.Sort(statuses)
	return slices.Compact(statuses)
}

// failure describes an error by having the route's envelope word one. The envelope may send it with another status.
func (s Surface) failure(route rest.Route, status int) (sent int, _ *Body) {
	envelope := route.Envelope
	if envelope == nil {
		envelope = s.Envelope
	}
	sample := &domain.Error{}
	if status == http.StatusBadRequest {
		sample.Fields = domain.Problems{"field": {"is wrong"}}
	}
	reply := envelope(status, sample)

	response := &Body{Description: failures[status].description}
	response.addHeaders(requestID)
	if status == http.StatusTooManyRequests || status == http.StatusServiceUnavailable {
		response.addHeaders(retryAfter)
	}
	if reply.Header.Get(errorKind.Name) != "" {
		response.addHeaders(errorKind)
	}
	if reply.BodyType == nil {
		response.Description = "A page that says what went wrong."
		response.Content = content(route.Produces, nil, "")
		return reply.Status, response
	}
	body := schema.Of(reply.BodyType)
	response.Content = content(jsonType(route), body, "")
	if surface, shared := strings.CutSuffix(body.Name, "Error"); shared {
		response.name = surface + failures[status].name
	}
	return reply.Status, response
}
