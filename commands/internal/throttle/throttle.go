// Package throttle applies a tenant's rate limits to commands.
package throttle

import (
	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/unique"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/store/ratelimit"
)

// Limiter counts requests by tenant and subject.
type Limiter struct {
	*ratelimit.Limiter
	unique unique.Values
}

// New returns a Limiter.
func New(counters *ratelimit.Limiter, values unique.Values) Limiter {
	return Limiter{Limiter: counters, unique: values}
}

// Limit returns the counter of a tenant's rate for one subject, which it names by a keyed hash.
func (l Limiter) Limit(req command.Request, rate tenant.Rate, what, subject string) ratelimit.Limit {
	return ratelimit.Limit{
		Name: l.unique.Hash("limit", req.Tenant, what, subject), Most: rate.Most, Window: rate.Window,
		Refusal: "too many " + what + "; try again later",
	}
}
