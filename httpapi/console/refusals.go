package console

import (
	"errors"
	"net/http"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

type refusal struct {
	Status          int
	Message, Advice string
}

func describeRefusal(status int, e *domain.Error) (head, refusal) {
	title, advice := "That did not work", "Go back, and try again."
	message := explain(e)
	switch {
	case errors.Is(e, rest.ErrNoRoute):
		title, message, advice = "Not found", "The console has no such page.", "Check the address."
	case status == http.StatusNotFound, status == http.StatusGone:
		title, advice = "Not found", "It may have been deleted, or the address may be wrong."
	case status == http.StatusForbidden:
		title, advice = "Not allowed", "The console can do only what your role or key allows, and only from its own pages."
	case status == http.StatusServiceUnavailable, status == http.StatusTooManyRequests:
		title, advice = "Not just now", "Reload in a moment. If you were saving something, look first whether it was stored."
	}
	return head{Title: title}, refusal{Status: status, Message: message, Advice: advice}
}

// Envelope shows an error as a page, with no frame as it may not be known who asks. It offers a stranger to sign in.
func Envelope(basePath string) rest.Envelope {
	return func(status int, e *domain.Error) rest.Reply {
		if e.Code == domain.CodeUnauthenticated {
			return signInForm{}.reply(basePath, status, e)
		}
		h, view := describeRefusal(status, e)
		return rest.HTML(status, templates()["refusal"], page[refusal]{frame{head: h, Root: basePath}, view})
	}
}

// callersFault returns the refusal in an error that the caller can mend. Any other is left to the Envelope and the log.
func callersFault(err error) (e *domain.Error, status int) {
	e, ok := errors.AsType[*domain.Error](err)
	if !ok || e.Code == domain.CodeUnauthenticated || rest.Status(e.Code) >= http.StatusTooManyRequests {
		return nil, 0
	}
	return e, rest.Status(e.Code)
}

// asProblem words an error that the caller can mend, for a list to show below its filters. It passes any other on.
func asProblem(err error) (problem string, status int, _ error) {
	if e, status := callersFault(err); e != nil {
		return explain(e), status, nil
	}
	return "", http.StatusOK, err
}

// framingRefusals keeps the menu around a refusal.
func framingRefusals(handle handler) handler {
	return func(r *rest.Request) (rest.Reply, error) {
		reply, err := handle(r)
		e, status := callersFault(err)
		if e == nil {
			return reply, err
		}
		h, view := describeRefusal(status, e)
		return withStatus(render(r, "refusal", h, view), status), nil
	}
}
