package signin

import (
	"cmp"
	"context"
	"net/netip"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/store/ratelimit"
)

// ErrNoSignUp refuses a newcomer where selfSignUp is off.
var ErrNoSignUp = domain.Errorf(domain.CodeForbidden, "this client does not let people sign themselves up")

// Network returns what counts as one address. A single IPv6 subscriber has a whole /64.
func Network(address netip.Addr) string {
	if prefix, err := address.Prefix(64); err == nil && address.Is6() {
		return prefix.String()
	}
	return address.String()
}

// throttleUnauthenticated counts a request with no credential that may create a user or send a mail.
func (s *Service) throttleUnauthenticated(ctx context.Context, req command.Request) (tenant.Settings, error) {
	settings, err := s.directory.Settings(ctx, req.Tenant)
	if err != nil {
		return settings, err
	}
	limit := s.limiter.Limit(req, settings.Limits.SignUps(), "requests from this address", Network(req.Address))
	return settings, s.limiter.Take(ctx, limit)
}

// checkSignUp is throttleUnauthenticated for a tenant that must allow self sign-up.
func (s *Service) checkSignUp(ctx context.Context, req command.Request) (tenant.Settings, error) {
	settings, err := s.throttleUnauthenticated(ctx, req)
	if err == nil && !settings.AllowsSignUp(req.Tenant) {
		err = ErrNoSignUp
	}
	return settings, err
}

// failureLimits returns the counters of wrong passwords for a login, whose user may not exist.
// The refusals do not tell whether the source is known.
func (s *Service) failureLimits(
	ctx context.Context, req command.Request, login user.Login, p userstream.Person,
) ([]ratelimit.Limit, error) {
	settings, err := s.directory.Settings(ctx, req.Tenant)
	if err != nil {
		return nil, err
	}
	perAccount, perAddress := settings.Limits.AccountFailures(), settings.Limits.AddressFailures()
	if s.isKnownDevice(req, p) {
		return []ratelimit.Limit{s.accountFailures(req, perAccount, req.DeviceToken)}, nil
	}
	// A user has one counter, whichever of their names the guesses come with.
	subject := cmp.Or(p.Email.Canonical(), p.Username.Key(), login.Key())
	hash := s.addressHash(req, p)
	known, err := s.knownAddresses.Has(ctx, hash)
	if known {
		subject = hash
	}
	return []ratelimit.Limit{
		s.accountFailures(req, perAccount, subject),
		s.limiter.Limit(req, perAddress, "failed sign-ins from this address", Network(req.Address)),
	}, err
}

// countFailure counts against every limit, even after one has refused, and returns the first refusal.
func (s *Service) countFailure(ctx context.Context, limits []ratelimit.Limit) (refusal error) {
	for _, limit := range limits {
		refusal = cmp.Or(refusal, s.limiter.Take(ctx, limit))
	}
	return refusal
}

// accountFailures returns the counter of a known source or, for all other sources, that of a login's key.
func (s *Service) accountFailures(req command.Request, rate tenant.Rate, subject string) ratelimit.Limit {
	return s.limiter.Limit(req, rate, "failed sign-ins for this account", subject)
}
