package signin

import (
	"context"
	"fmt"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/tenant"
)

// Both limits hold for each kind of session apart, so a loop that trades a token for cookies leaves logins alone.
const (
	maxLiveSessions = 1000
	// maxEndedAtOnce keeps a sign-in quick for a user who was stored with far more.
	maxEndedAtOnce = 8
)

var (
	sessionRate     = tenant.Rate{Most: 600, Window: 10 * time.Minute}
	sessionsCounted = fmt.Sprintf("new sessions (a user may start %d in %.0f minutes)",
		sessionRate.Most, sessionRate.Window.Minutes())
)

// throttleSessions counts a new session. The count starts again when the user's sign-ins are voided.
func (s *Service) throttleSessions(
	ctx context.Context, req command.Request, p userstream.Person, kind session.Kind,
) error {
	subject := fmt.Sprint(p.ID, "/", p.SignIns.Revision, "/", kind)
	return s.limiter.Take(ctx, s.limiter.Limit(req, sessionRate, sessionsCounted, subject))
}

// endExcessSessions makes room for a session that has just started, by ending older ones. Refusing the new one
// would lock out a user whose app never signs out. What fails here is done at the next sign-in.
func (s *Service) endExcessSessions(ctx context.Context, req command.Request, userID string, kind session.Kind) {
	excess, err := s.directory.LiveSessionIDs(ctx, req.Tenant, userID, kind, maxLiveSessions, maxEndedAtOnce)
	if err != nil {
		return
	}
	req = req.Step()
	req.Caller = domain.System
	for _, id := range excess {
		if _, err := s.EndSession(ctx, req, userID, id); err != nil {
			return
		}
	}
}
