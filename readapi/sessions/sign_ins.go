package sessions

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/readapi/users"
	"github.com/rollbook/rollbook/readmodel/sessionmodel"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

// SignIn is a session and its user, as they are now. Of their account it has the type and the status.
// It is never cached, so a revocation bites at once.
type SignIn struct {
	Tenant    string
	SessionID string
	Session   session.Session
	// Person lacks the attributes, which would slow every request. GetPerson has them.
	users.Person
	// LastLogin is when the user's latest session started, or their app last synced.
	LastLogin time.Time
}

// Revoked reports whether the session has been ended in any way other than by expiring.
func (s SignIn) Revoked() bool {
	return s.Session.Ended || !s.AcceptsSession(s.SessionID, s.Session.UserRevision)
}

// Caller returns the user as the caller of a command or query.
func (s SignIn) Caller() domain.Caller {
	caller := domain.Caller{
		Actor: domain.Actor{Kind: domain.ActorUser, ID: s.ID}, Tenant: s.Tenant,
		Session: s.SessionID, SessionRevision: s.Session.UserRevision,
	}
	if s.Memberships.ActsAsPartner() {
		caller.Scope = domain.ScopeWrite
	}
	return caller
}

// afterExpiry is a sign-in's query from its second column on. The first is when it expires.
const afterExpiry = `
	       s.tenant, s.id, s.user_id, s.user_revision, s.kind, s.auth_type, s.started_at, s.ended_at IS NOT NULL,
	       s.amr, s.proven_at,
	       ` + sessionmodel.LastLoginSQL + `, coalesce(a.type, ''), coalesce(a.status, ''),
	       u.document, u.private, coalesce(u.revision, 0)
	FROM rollbook_sessions.sessions s
	CROSS JOIN LATERAL (SELECT s.tenant, s.user_id AS id) k
	LEFT JOIN LATERAL (SELECT type, status FROM rollbook_accounts.accounts WHERE tenant = k.tenant AND id = k.id LIMIT 1) a ON true
	LEFT JOIN LATERAL (SELECT * FROM rollbook_users.users WHERE tenant = s.tenant AND id = s.user_id LIMIT 1) u ON true`

// SignInByID returns a session, whether or not it is over, or session.ErrNotFound.
func (s *Service) SignInByID(ctx context.Context, tenantID, sessionID string) (SignIn, error) {
	return s.signIn(ctx, `SELECT s.expires_at,`+afterExpiry+` WHERE s.tenant = $1 AND s.id = $2`, tenantID, sessionID)
}

// SignInBySecret is SignInByID for a session of a kind that is held by a secret.
// Apps that extend a browser's session do not extend its cookie, so that gets the expiry that it started with.
func (s *Service) SignInBySecret(ctx context.Context, kind session.Kind, secret string) (SignIn, error) {
	const query = `SELECT CASE s.kind WHEN 'cookie' THEN s.first_expiry ELSE s.expires_at END,` + afterExpiry + `
		WHERE s.secret_hash = $1 AND s.kind = $2`
	return s.signIn(ctx, query, domain.HashSecret(secret), string(kind))
}

func (s *Service) signIn(ctx context.Context, sql string, first, second string) (SignIn, error) {
	type row struct {
		SignIn
		stored   usermodel.Row
		standing account.Standing
		amr      string
	}
	found, err := pg.LookupByText(ctx, s.lookups, sql, []string{first, second}, func(from pgx.CollectableRow) (r row, err error) {
		se := &r.Session
		err = from.Scan(&se.ExpiresAt,
			&r.Tenant, &r.SessionID, &se.UserID, &se.UserRevision, (*string)(&se.Kind), (*string)(&se.AuthType),
			&se.StartedAt, &se.Ended, &r.amr, &se.Proof.At,
			&r.LastLogin, (*string)(&r.standing.Type), (*string)(&r.standing.Status),
			&r.stored.Document, &r.stored.Private, &r.stored.Revision)
		return r, err
	})
	switch {
	case err != nil:
		return SignIn{}, fmt.Errorf("find a session: %w", err)
	case len(found) == 0:
		return SignIn{}, session.ErrNotFound
	}
	r := found[0]
	r.ID = r.Session.UserID
	r.Session.Proof.Methods = sessionmodel.SplitMethods(r.amr)
	r.User, err = r.stored.StateWithoutAttributes()
	r.Account.Standing = r.standing
	return r.SignIn, err
}
