package signin

import (
	"context"
	"net/netip"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/store/ratelimit"
)

var errNoSignUp = domain.Errorf(domain.CodeForbidden, "this client does not let people sign themselves up")

// network returns what counts as one address. A single IPv6 subscriber has a whole /64.
func network(address netip.Addr) string {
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
	limit := s.limiter.Limit(req, settings.Limits.SignUps(), "requests from this address", network(req.Address))
	return settings, s.limiter.Take(ctx, limit)
}

// checkSignUp is throttleUnauthenticated for a tenant that must allow self sign-up.
func (s *Service) checkSignUp(ctx context.Context, req command.Request) (tenant.Settings, error) {
	settings, err := s.throttleUnauthenticated(ctx, req)
	if err == nil && !settings.AllowsSignUp(req.Tenant) {
		err = errNoSignUp
	}
	return settings, err
}

// failureLimits returns the counters of wrong passwords: that of the account, and that of the address.
func (s *Service) failureLimits(
	req command.Request, settings tenant.Settings, email user.Email,
) (account, address ratelimit.Limit) {
	limits := settings.Limits
	account = s.limiter.Limit(req, limits.AccountFailures(), "failed sign-ins for this account", email.Key())
	address = s.limiter.Limit(req, limits.AddressFailures(), "failed sign-ins from this address", network(req.Address))
	return account, address
}
