package authn

import (
	"context"
	"net/http"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/store/adminkey"
)

// scrapeLookupLimit is how long a scrape of the metrics waits for the database.
const scrapeLookupLimit = time.Second

var (
	errNoAdminKey  = domain.Errorf(domain.CodeUnauthenticated, "the admin key is required, as Authorization: Bearer")
	errBadAdminKey = domain.Errorf(domain.CodeUnauthenticated, "the admin key is not valid")

	errNoMetricsToken  = domain.Errorf(domain.CodeUnauthenticated, "the metrics token or the admin key is required, as Authorization: Bearer")
	errBadMetricsToken = domain.Errorf(domain.CodeUnauthenticated, "that is neither the metrics token nor the admin key")
)

// Admin authenticates the bearer of the admin key.
func (a *Authenticator) Admin(r *http.Request) (domain.Caller, error) {
	key, ok := bearer(r.Header.Get("Authorization"))
	if !ok {
		return domain.Caller{}, errNoAdminKey
	}
	return a.admin(r.Context(), key)
}

// Scraper takes the metrics token or the admin key. Metrics matter most when the database does not answer,
// so it then goes by the keys that were current when the database last did.
func (a *Authenticator) Scraper(r *http.Request) error {
	key, ok := bearer(r.Header.Get("Authorization"))
	if !ok {
		return errNoMetricsToken
	}
	ctx, cancel := context.WithTimeout(r.Context(), scrapeLookupLimit)
	defer cancel()
	for _, store := range []*adminkey.Store{a.metricsTokens, a.adminKeys} {
		hash := store.Hash(key)
		if current, err := store.IsCurrent(ctx, hash); current || err != nil && store.WasCurrent(hash) {
			return nil
		}
	}
	return errBadMetricsToken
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
