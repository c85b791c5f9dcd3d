package signin

import (
	"context"
	"time"

	"github.com/rollbook/rollbook/commands/internal/userstream"
)

// evictionTimeout is how long a request works on the eviction that it started.
const evictionTimeout = 5 * time.Second

// tryEviction works on the eviction that a takeover may have started. The takeover is durable and has succeeded
// whatever happens here: reactions.FinishDepartures does what is left, and reports failures.
func (s *Service) tryEviction(ctx context.Context, tenantID string, p userstream.Person) {
	if len(p.Account.Evicting) == 0 {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, evictionTimeout)
	defer cancel()
	_ = s.evictor.ResumeEviction(ctx, tenantID, p.ID)
}
