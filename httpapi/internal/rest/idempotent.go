package rest

import (
	"encoding/json"
	"mime"
	"net/http"
	"regexp"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/faultpoint"
	"github.com/rollbook/rollbook/internal/store/idempotency"
)

const idempotencyKey = "Idempotency-Key"

var keyPattern = regexp.MustCompile(`^[ -~]{1,255}$`)

// answerOnce handles a write that came with an idempotency key. Attempts may run side by side:
// they share one operation, which takes effect once, and all give the reply that was kept first.
func (s *Server) answerOnce(route Route, trace *Trace, r *Request) (Reply, error) {
	if faultpoint.Enabled(faultpoint.IgnoreIdempotencyKey) {
		return route.Serve(r)
	}
	request := idempotency.Request{
		Key: r.Header.Get(idempotencyKey), Tenant: r.Tenant, Actor: r.Caller.Actor, Operation: r.Operation,
		Content: r.fingerprint(),
	}
	request.SelfService = r.Caller.Scope == "" && r.Caller.Kind != domain.ActorAdmin
	if !keyPattern.MatchString(request.Key) {
		return Reply{}, domain.Invalid(idempotencyKey, "must be 1 to 255 printable ASCII characters")
	}
	if route.PerSession {
		request.Key += "\n" + r.Caller.Session
	}
	if route.DataKey != nil {
		request.Owner = route.DataKey(r)
	} else if r.Me != nil {
		request.Owner = streams.User(r.Tenant, r.Me.ID).String()
	}
	if route.Addressee != nil {
		request.Email = route.Addressee(r)
	}
	attempt, err := s.Idempotency.Begin(r.Context(), request)
	if err != nil {
		return Reply{}, err
	}
	if attempt.Reply != nil {
		reply, err := keptReply(attempt.Reply)
		return reply.With("Idempotent-Replayed", "true"), err
	}

	r.Operation = attempt.Operation
	reply, err := route.Serve(r)
	if err != nil {
		reply = route.Envelope.Refusal(trace, err)
	}
	if !isFinal(reply.Status) {
		return reply, nil
	}
	kept, err := json.Marshal(reply)
	if err == nil {
		kept, err = s.Idempotency.Finish(r.Context(), attempt, kept)
	}
	if err != nil {
		// The answer stands all the same, and a repeat works it out again from the log.
		trace.Err = err
		return reply, nil //nolint:nilerr // See above.
	}
	return keptReply(kept)
}

// fingerprint lists all that must be the same in a repeat. Its hash is stored, and a retry may span an upgrade,
// so a part that a request lacks must not be appended.
func (r *Request) fingerprint() []string {
	parts := []string{r.Method, r.URL.Path, r.Caller.Acting.Account, r.Header.Get("If-Match"), r.comparableContent()}
	if query := input.CanonicalQuery(r.URL.RawQuery); query != "" {
		parts = append(parts, query)
	}
	return parts
}

// comparableContent leaves out a multipart body's boundary, which clients draw anew for each attempt.
func (r *Request) comparableContent() string {
	_, params, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	if boundary := params["boundary"]; boundary != "" {
		return strings.ReplaceAll(string(r.Content), "--"+boundary, "--")
	}
	return string(r.Content)
}

// isFinal reports whether a status answers the request itself, rather than its credential or its timing.
func isFinal(status int) bool {
	switch status {
	case http.StatusUnauthorized, http.StatusForbidden, http.StatusTooManyRequests:
		return false
	}
	return status < http.StatusInternalServerError
}

func keptReply(kept []byte) (reply Reply, err error) {
	err = json.Unmarshal(kept, &reply)
	return reply, err
}
