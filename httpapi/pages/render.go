package pages

import (
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/store/onetime"
)

// pageFunc answers a request with a page.
type pageFunc func(*rest.Request) (page.Page, error)

// recipientFunc returns the tenant that mailed a token, and the languages that its recipient has chosen.
type recipientFunc func(ctx context.Context, token string) (tenantID string, languages []string, err error)

type audienceKey struct{}

// rendering serves a page, or its error, to the recipient of the request's token.
func (a API) rendering(recipient recipientFunc, serve pageFunc) rest.Handler {
	return rest.HandleRaw(func(r *rest.Request) (rest.Reply, error) {
		audience, err := a.findAudience(r, recipient)
		if err != nil {
			return rest.Reply{}, err
		}
		r.Request = r.WithContext(context.WithValue(r.Context(), audienceKey{}, audience))
		p, err := serve(r)
		if err != nil {
			return rest.Reply{}, err
		}
		return audience.Reply(p), nil
	})
}

func (a API) findAudience(r *rest.Request, recipient recipientFunc) (page.Audience, error) {
	token, _ := readForm(r)
	audience := audienceOf(r)
	tenantID, chosen, err := recipient(r.Context(), token)
	if code := domain.CodeOf(err); err != nil && code != domain.CodeInternal && code != domain.CodeUnavailable {
		return audience, nil // It is for the page to refuse the token.
	}
	if err != nil {
		return audience, err
	}
	audience.Tenant, audience.Languages = tenantID, append(chosen, audience.Languages...)
	audience.Settings, err = a.Queries.Tenants.Settings(r.Context(), tenantID)
	return audience, err
}

// audienceOf returns as much as is known so far of who reads the reply.
func audienceOf(r *rest.Request) page.Audience {
	if audience, found := r.Context().Value(audienceKey{}).(page.Audience); found {
		return audience
	}
	return page.Audience{Languages: []string{r.Header.Get("Accept-Language")}}
}

// linkFor finds the recipients of links that have a purpose.
func (a API) linkFor(purpose onetime.Purpose) recipientFunc {
	return func(ctx context.Context, token string) (string, []string, error) {
		return a.Commands.SignIn.LinkRecipient(ctx, purpose, token)
	}
}

func (a API) invitee(ctx context.Context, token string) (string, []string, error) {
	info, err := a.Commands.Accounts.CheckInvitation(ctx, token)
	if err != nil {
		return "", nil, err
	}
	languages, err := a.Commands.SignIn.LanguagesOf(ctx, info.Tenant, info.Email)
	return info.Tenant, languages, err
}

// Envelope shows an error as a page, where nothing is known of its reader.
func Envelope(status int, e *domain.Error) rest.Reply { return page.Audience{}.Envelope(status, e) }

func envelopeFor(r *rest.Request) rest.Envelope { return audienceOf(r).Envelope }
