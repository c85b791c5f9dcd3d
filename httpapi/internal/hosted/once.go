package hosted

import (
	"context"
	"encoding/json"
	"net/http"
	"strings"
	"time"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/store/idempotency"
)

const (
	// repeatWindow is short, as a kept reply may hold a session's cookie.
	repeatWindow = time.Minute
	formTimeout  = 20 * time.Second
	pollInterval = 100 * time.Millisecond
)

var errFirstUnanswered = domain.Errorf(domain.CodeUnavailable, "the form was already sent, and has no answer yet")

// once makes a double tap harmless. The browser drops the first request and shows the second reply, so the first
// runs to its end all the same, and the second, on any instance, waits for that reply and repeats it.
// The reply is kept encrypted under the form's content, which has a random field and is stored nowhere.
func (s *Site) once(serve Handler) Handler {
	return func(v *Visit) (rest.Reply, error) {
		if v.Sent.Get(page.NonceField) == "" {
			return serve(v)
		}
		ctx, cancel := context.WithTimeout(context.WithoutCancel(v.Context()), formTimeout)
		defer cancel()
		request := idempotency.Request{
			Key: v.URL.Path + "\n" + string(v.Content), Tenant: v.Tenant, Operation: v.Operation, Lifetime: repeatWindow,
			Actor: domain.Actor{ID: "browser"}, SelfService: true, Source: signin.Network(v.Address),
		}
		attempt, err := s.replies.Begin(ctx, request)
		if err != nil {
			return rest.Reply{}, err
		}
		if attempt.Operation.Repeated {
			first, err := s.awaitReply(v.Context(), request, attempt)
			if err != nil || first.Status != 0 {
				return first, err
			}
			return serve(v)
		}

		v.Request.Request = v.WithContext(ctx)
		reply, err := serve(v)
		kept := []byte("{}") // A repeat then tries for itself.
		if err == nil && isPageOrRedirect(reply) {
			kept, _ = json.Marshal(reply)
		}
		_, _ = s.replies.Finish(ctx, attempt, kept) // If this fails, the answer stands, and a repeat gets a 503.
		return reply, err
	}
}

// isPageOrRedirect is false for a download, which is too large to keep.
func isPageOrRedirect(reply rest.Reply) bool {
	return reply.Status == http.StatusSeeOther || strings.HasPrefix(reply.Header.Get("Content-Type"), "text/html")
}

func (s *Site) awaitReply(
	ctx context.Context, request idempotency.Request, attempt idempotency.Attempt,
) (reply rest.Reply, err error) {
	request.SelfService = false // It has been counted.
	for deadline := time.Now().Add(formTimeout); attempt.Reply == nil; {
		if time.Now().After(deadline) {
			return reply, errFirstUnanswered
		}
		time.Sleep(pollInterval)
		if attempt, err = s.replies.Begin(ctx, request); err != nil {
			return reply, err
		}
	}
	err = json.Unmarshal(attempt.Reply, &reply)
	return reply, err
}
