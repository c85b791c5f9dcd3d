package authn

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/operator"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/sessions"
)

var errOperatorSignInOver = domain.Errorf(domain.CodeUnauthenticated, "your sign-in has ended")

// SignOperatorInToConsole returns the console's Set-Cookie header for an operator's session on the hosted pages.
// It works for as long as that session does.
func (a *Authenticator) SignOperatorInToConsole(r *rest.Request, me *sessions.SignIn) (string, error) {
	return a.startConsoleSession(r, consoleSignIn{OperatorSession: me.SessionID})
}

// setOperator makes an operator the request's caller, with the access that they have now.
func (a *Authenticator) setOperator(r *rest.Request, sessionID, tenantID string) error {
	me, err := a.operatorSession(r.Context(), sessionID)
	if err != nil {
		return err
	}
	caller, err := a.queries.Operators.Caller(r.Context(), me.ID)
	switch {
	case errors.Is(err, operator.ErrNotFound):
		return errOperatorSignInOver
	case err != nil:
		return err
	case tenantID != "" && !caller.Operator.Reaches(tenantID):
		return domain.ErrTenantOutOfReach
	}
	if r.Caller, r.Tenant = caller, tenantID; tenantID != "" {
		_, err = a.queries.Tenants.Find(r.Context(), tenantID)
	}
	return err
}

func (a *Authenticator) operatorSession(ctx context.Context, sessionID string) (sessions.SignIn, error) {
	me, err := a.queries.Sessions.SignInByID(ctx, domain.OperatorsTenant, sessionID)
	if err = a.checkLive(ctx, me, err); err == nil && session.FactorDue(me.Session.Proof, me.User, operator.Settings()) {
		err = session.ErrOver
	}
	return me, reworded(err, errOperatorSignInOver)
}

// endOperatorSession keeps the hosted pages from letting the next person at this browser back in.
func (a *Authenticator) endOperatorSession(r *rest.Request, sessionID string) error {
	me, err := a.operatorSession(r.Context(), sessionID)
	if errors.Is(err, errOperatorSignInOver) {
		return nil
	} else if err != nil {
		return err
	}
	req := r.Command()
	req.Caller, req.Tenant = me.Caller(), me.Tenant
	_, err = a.commands.SignIn.EndSession(r.Context(), req, me.ID, sessionID)
	return err
}
