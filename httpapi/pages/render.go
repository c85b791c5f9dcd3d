package pages

import (
	"context"
	"slices"

	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/store/onetime"
)

// pageFunc answers a request with a page.
type pageFunc func(*rest.Request) (page.Page, error)

type audienceKey struct{}

// rendering serves a page, or its error, to the recipient of the request's token.
func (a API) rendering(purpose onetime.Purpose, serve pageFunc) rest.Handler {
	return rest.HandleRaw(func(r *rest.Request) (rest.Reply, error) {
		to, audience, err := a.findAudience(r, purpose)
		if err != nil {
			return rest.Reply{}, err
		}
		r.Request = r.WithContext(context.WithValue(r.Context(), audienceKey{}, audience))
		p, err := serve(r)
		if err != nil {
			return rest.Reply{}, err
		}
		// A link with a flow sets a password, and its last page is the one without a form.
		if to.Continue != "" && p.Form == nil {
			if reply, resumed := a.resume(r, to); resumed {
				return reply, nil
			}
		}
		if to.Tenant == domain.OperatorsTenant && purpose == onetime.ResetPassword && p.Form == nil {
			flow := hosted.Flow{Tenant: to.Tenant, Continue: hosted.ConsolePath, LoginHint: string(to.Email)}
			return rest.Redirect(a.Site.SignInURL(flow)), nil
		}
		return audience.Reply(p), nil
	})
}

func (a API) findAudience(r *rest.Request, purpose onetime.Purpose) (signin.Recipient, page.Audience, error) {
	token, _ := readForm(r)
	audience := audienceOf(r)
	to, err := a.Commands.SignIn.LinkRecipient(r.Context(), purpose, token)
	if code := domain.CodeOf(err); err != nil && code != domain.CodeInternal && code != domain.CodeUnavailable {
		return to, audience, nil // It is for the page to refuse the token.
	}
	if err != nil {
		return to, audience, err
	}
	flow, _ := a.Site.OpenFlow(to.Tenant, to.Continue) // Most links have none.
	audience.Tenant, audience.Hosted = to.Tenant, to.Continue != ""
	audience.Languages = slices.Concat(flow.Languages, to.Languages, audience.Languages)
	audience.Settings, err = a.Queries.Tenants.SignInSettings(r.Context(), to.Tenant)
	return to, audience, err
}

// audienceOf returns as much as is known so far of who reads the reply.
func audienceOf(r *rest.Request) page.Audience {
	if audience, found := r.Context().Value(audienceKey{}).(page.Audience); found {
		return audience
	}
	return page.Audience{Languages: []string{r.Header.Get("Accept-Language")}}
}

// Envelope shows an error as a page, where nothing is known of its reader.
func Envelope(status int, e *domain.Error) rest.Reply { return page.Audience{}.Envelope(status, e) }

func envelopeFor(r *rest.Request) rest.Envelope { return audienceOf(r).Envelope }
