package authn

import (
	"context"
	"net/http"
	"time"

	"github.com/rollbook/rollbook/domain"
)

// scrapeLookupLimit is how long a scrape of the metrics waits for the database.
const scrapeLookupLimit = time.Second

var (
	errNoAdminKey  = domain.Errorf(domain.CodeUnauthenticated, "the admin key is required, as Authorization: Bearer")
	errBadAdminKey = domain.Errorf(domain.CodeUnauthenticated, "the admin key is not valid")
)

// Admin authenticates the bearer of the admin key.
func (a *Authenticator) Admin(r *http.Request) (domain.Caller, error) {
	key, ok := bearer(r.Header.Get("Authorization"))
	if !ok {
		return domain.Caller{}, errNoAdminKey
	}
	return a.admin(r.Context(), key)
}

// Scraper is Admin for the metrics, which matter most when the database does not answer.
// It then goes by the key that was current when the database last did.
func (a *Authenticator) Scraper(r *http.Request) error {
	key, ok := bearer(r.Header.Get("Authorization"))
	if !ok {
		return errNoAdminKey
	}
	ctx, cancel := context.WithTimeout(r.Context(), scrapeLookupLimit)
	defer cancel()
	hash := a.adminKeys.Hash(key)
	current, err := a.adminKeys.IsCurrent(ctx, hash)
	if err != nil {
		current = a.adminKeys.WasCurrent(hash)
	}
	if !current {
		return errBadAdminKey
	}
	return nil
}

func (a *Authenticator) admin(ctx context.Context, key string) (domain.Caller, error) {
	switch current, err := a.adminKeys.IsCurrent(ctx, a.adminKeys.Hash(key)); {
	case err != nil:
		return domain.Caller{}, err
	case !current:
		return domain.Caller{}, errBadAdminKey
	}
	return domain.Admin, nil
}
