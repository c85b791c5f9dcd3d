package signin

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/token/oidc"
)

var (
	// ErrUnknownIdentity refuses a good ID token that belongs to no user, where none may be registered.
	ErrUnknownIdentity = domain.Errorf(domain.CodeUnauthenticated, "no user belongs to this ID token; sign up first")

	// ErrUnverifiedEmail refuses an ID token whose email is taken, and is not proven.
	ErrUnverifiedEmail = domain.Errorf(domain.CodeConflict,
		"a user with this email already exists, and the ID token does not say that the email is verified, "+
			"or the email is outside its issuer's domains")
)

// OutsideSessionID names the session of an ID token. All tokens of one sign-in at the issuer share
// it, so it can be listed and ended like any other.
func (s *Service) OutsideSessionID(tenantID string, token oidc.Identity) string {
	return s.unique.ID("sign-in", tenantID, token.Issuer, token.Subject, strconv.FormatInt(token.AuthTime.Unix(), 10))
}

// WithIDToken starts or resumes the session of a verified ID token, and reports whether its user is new.
// That user is the one whom the identity is linked to, or else the one with its verified email.
// If there is none and newcomer is not nil, one is registered with those details.
func (s *Service) WithIDToken(
	ctx context.Context, req command.Request, token oidc.Identity, newcomer *user.Patch,
) (isNew bool, err error) {
	a, err := s.newIDTokenSignIn(ctx, req, token, s.OutsideSessionID(req.Tenant, token), newcomer)
	if err != nil {
		return false, err
	}
	stored, err := a.loadSession(ctx)
	if err != nil {
		return false, err
	}
	signedIn, err := a.finish(ctx, session.KindOutside, stored)
	return signedIn.IsNew, err
}

// WithIssuer starts a browser's session for an ID token that the code flow has just brought. Its user is found
// as in WithIDToken, or registered if the tenant allows that.
func (s *Service) WithIssuer(ctx context.Context, req command.Request, token oidc.Identity) (SignedIn, error) {
	a, err := s.newIDTokenSignIn(ctx, req, token, req.Operation.ID.String(), &user.Patch{})
	if err != nil {
		return SignedIn{}, err
	}
	return a.finish(ctx, session.KindCookie, session.Session{})
}

func (s *Service) newIDTokenSignIn(
	ctx context.Context, req command.Request, token oidc.Identity, sessionID string, newcomer *user.Patch,
) (a idTokenSignIn, err error) {
	a = idTokenSignIn{
		Service:   s,
		req:       req,
		token:     token,
		newcomer:  newcomer,
		identity:  s.unique.Identity(req.Tenant, token.Issuer, token.Subject),
		sessionID: sessionID,
	}
	a.email, _ = user.ParseEmail(token.Email) // An address that we could not use counts as none.
	a.settings, err = s.directory.Settings(ctx, req.Tenant)
	return a, err
}

func (a idTokenSignIn) finish(ctx context.Context, kind session.Kind, stored session.Session) (SignedIn, error) {
	p, isNew, err := a.findUser(ctx)
	if errors.Is(err, errIdentityTaken) || errors.Is(err, user.ErrEmailTaken) {
		// An app sends its first requests concurrently, and another of them has registered the user.
		p, isNew, err = a.findUser(ctx)
	}
	if err != nil {
		a.recordFailure(ctx, a.req, p, session.MethodFederated, err)
		return SignedIn{}, err
	}
	return a.signIn(ctx, a.req, p, a.attempt(p, kind, stored, isNew))
}

// checkIssuer refuses an email that must sign in at another issuer.
func (a idTokenSignIn) checkIssuer(email user.Email) error {
	return a.settings.Trust.CheckSignInAt(a.token.TrustedAs.URL, string(email))
}

func (a idTokenSignIn) attempt(p userstream.Person, kind session.Kind, stored session.Session, isNew bool) attempt {
	proof := session.NewProof(session.MethodFederated, a.token.AuthTime.UTC())
	switch {
	case stored.Proof.MultiFactor():
		proof = stored.Proof
	case a.settings.Trust.ChecksFactor(a.token.TrustedAs.URL):
		proof = proof.WithFactor(session.MethodFederated, proof.At)
	}
	by := session.AuthType(cmp.Or(a.token.Provider, a.token.Issuer))
	next := newAttempt(a.req, p, kind, by, proof)
	next.IsNew, next.byToken = isNew, true
	if kind == session.KindOutside {
		next.SessionID, next.StepUp = a.sessionID, stored.Exists()
	}
	return next
}

// idTokenSignIn is the work on one ID token.
type idTokenSignIn struct {
	*Service
	req       command.Request
	settings  tenant.Settings
	token     oidc.Identity
	identity  user.Identity
	email     user.Email
	sessionID string
	newcomer  *user.Patch
	// emailFree says that the token has an email, and that no user has that.
	emailFree bool
}

// loadSession refuses a session that was ended or voided. The log decides, as the read model forgets those.
func (a idTokenSignIn) loadSession(ctx context.Context) (session.Session, error) {
	stored, err := a.sessions.Load(ctx, streams.Session(a.req.Tenant, a.sessionID))
	switch {
	case err != nil, !stored.Exists():
		return stored, err
	case stored.Ended:
		return stored, session.ErrOver
	}
	p, err := a.users.Get(ctx, a.req.Tenant, stored.UserID)
	if err == nil && !p.AcceptsSession(a.sessionID, stored.UserRevision) {
		err = session.ErrOver
	}
	return stored, err
}

func (a idTokenSignIn) findUser(ctx context.Context) (_ userstream.Person, isNew bool, _ error) {
	id, retired, err := a.directory.IdentityHolder(ctx, a.req.Tenant, a.identity.Key)
	if err != nil || a.authenticatedBefore(retired) {
		return userstream.Person{}, false, cmp.Or(err, session.ErrOver)
	}
	byEmail, err := a.directory.UserIDByEmail(ctx, a.req.Tenant, a.email)
	if err != nil {
		return userstream.Person{}, false, err
	}
	a.emailFree = a.email != "" && byEmail == ""
	if a.token.EmailVerified {
		id = cmp.Or(id, byEmail)
	}
	if id == "" {
		p, err := a.registerUser(ctx)
		if err != nil && byEmail != "" {
			// The access log counts this as an attempt on the user whose email the token claims.
			holder, failure := a.users.Get(ctx, a.req.Tenant, byEmail)
			return holder, false, cmp.Or(failure, err)
		}
		return p, true, err
	}
	var closesWayIn bool
	result, err := a.users.Execute(ctx, a.req.As(id), aggregate.Command[user.User]{
		Stream: streams.User(a.req.Tenant, id), Claimed: claimRefusal,
		Decide: func(u user.User) ([]domain.Event, error) {
			events, err := a.join(u)
			closesWayIn = slices.ContainsFunc(events, removesCredential)
			return events, err
		},
	})
	p := userstream.Person{ID: id, User: result.State}
	if err != nil {
		return p, false, err
	}
	a.tryEviction(ctx, a.req.Tenant, p)
	if closesWayIn {
		err = a.notify(ctx, a.req, mail.TakenOver, p)
	}
	return p, false, err
}

func removesCredential(event domain.Event) bool {
	switch event.(type) {
	case user.PasswordChanged, user.IdentityUnlinked:
		return true
	}
	return false
}

func (a idTokenSignIn) join(u user.User) ([]domain.Event, error) {
	if err := u.Account.Standing.Status.CheckActive(); err != nil {
		return nil, err
	}
	if err := a.checkIssuer(cmp.Or(u.Email, a.email)); err != nil {
		return nil, err
	}
	switch {
	case a.authenticatedBefore(u.SignIns.Time) && a.sessionID != u.SignIns.Spared:
		return nil, session.ErrOver
	case u.Exists() && a.token.EmailVerified && a.email != "" && a.email.Same(u.Email):
		return u.Join(a.identity, a.email, a.sessionID)
	case !u.HasIdentity(a.identity.Key):
		return nil, session.ErrOver
	case u.Factors.Any() && !a.token.EmailVerified:
		// An unverified email would make the user unproven, and so let its mailbox remove their factors.
		return nil, nil
	case u.Email == "" && a.emailFree && (!u.Anonymous() || a.settings.AllowsSignUp(a.req.Tenant)):
		return u.Upgrade(user.Created{Email: a.email, EmailVerified: a.token.EmailVerified})
	}
	return nil, nil
}

// authenticatedBefore reports whether the sign-in at the issuer, which is known to the second, was before a time.
func (a idTokenSignIn) authenticatedBefore(t time.Time) bool {
	return a.token.AuthTime.Before(t.Truncate(time.Second))
}

func (a idTokenSignIn) registerUser(ctx context.Context) (userstream.Person, error) {
	if a.newcomer == nil {
		return userstream.Person{}, ErrUnknownIdentity
	}
	if err := a.checkIssuer(a.email); err != nil {
		return userstream.Person{}, err
	}
	r := a.newRegistration(a.req)
	var err error
	r.anonymous = a.token.Provider == "anonymous" && a.email == ""
	if r.anonymous {
		err = a.checkAnonymousSignUp(ctx, a.req)
	} else {
		_, err = a.checkSignUp(ctx, a.req)
	}
	if err != nil {
		return userstream.Person{}, err
	}
	// What an issuer sends that breaks our rules is left out, as the user could not correct it here.
	var profile user.Profile
	profile.DisplayName, _ = user.ParseDisplayName(a.token.Name)
	profile.PhotoURL, _ = user.ParsePhotoURL(a.token.Picture)
	profile.PhoneNumber, _ = user.ParsePhoneNumber(a.token.Phone)
	r.identities, r.details = []user.Identity{a.identity}, *a.newcomer
	r.created = user.Created{Email: a.email, EmailVerified: a.token.EmailVerified && a.email != "", Profile: profile}
	result, err := a.register(ctx, a.req, r)
	if errors.Is(err, user.ErrEmailTaken) && !a.token.EmailVerified {
		err = ErrUnverifiedEmail
	}
	return userstream.Person{ID: r.id, User: result.State}, err
}
