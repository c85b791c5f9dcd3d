package demo

import (
	"context"
	"net/netip"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
)

const (
	browser = "Mozilla/5.0 (X11; Linux x86_64) DemoBrowser/1.0"
	phone   = "DemoApp/1.0 (Android 15)"
)

// planSessions signs people in. They are few, as each costs a password check, and each phone an RSA key.
func (s *scenario) planSessions(people []*person) {
	for i, p := range people {
		if i < 2 {
			s.next(p, s.usePhone(p))
		}
		s.next(p, s.useBrowser(p))
	}
}

// signIn returns a new session, and the caller who holds it.
func (s *scenario) signIn(
	ctx context.Context, p *person, kind session.Kind, userAgent string,
) (domain.Caller, session.Session, error) {
	req := s.from(userAgent, request(p.tenant, domain.Caller{}))
	in, err := s.commands.SignIn.WithPassword(ctx, req, user.Login(p.email), user.Password(s.secrets.Password), kind)
	caller := p.asSelf().Caller
	caller.Session, caller.SessionRevision = req.Operation.ID.String(), in.Session.UserRevision
	return caller, in.Session, err
}

// from places a request in a network that is set aside for documentation.
func (s *scenario) from(userAgent string, req command.Request) command.Request {
	req.UserAgent = userAgent
	req.Address = netip.AddrFrom4([4]byte{203, 0, 113, byte(1 + s.random.IntN(254))})
	return req
}

func (s *scenario) useBrowser(p *person) action {
	return func(ctx context.Context) error {
		caller, held, err := s.signIn(ctx, p, session.KindBearer, browser)
		if err != nil || !s.oneIn(2) {
			return err
		}
		// Half of them trade the token for a cookie.
		if _, err := s.commands.SignIn.StartCookieSession(ctx, s.from(browser, request(p.tenant, caller)), held); err != nil {
			return err
		}
		return errorOf(s.commands.SignIn.EndSession(ctx, request(p.tenant, caller), p.id, caller.Session))
	}
}

// usePhone registers a device with no push token, so that nothing can be sent to it.
func (s *scenario) usePhone(p *person) action {
	return func(ctx context.Context) error {
		caller, _, err := s.signIn(ctx, p, session.KindMobile, phone)
		if err != nil {
			return err
		}
		return errorOf(s.commands.Devices.Register(ctx, request(p.tenant, caller), device.Device{ID: p.id, Type: "android"}))
	}
}

// planMail comes last, as a message and its link expire by the real clock.
func (s *scenario) planMail(people []*person) {
	for i, p := range people {
		s.at(s.end, func(ctx context.Context) error {
			req := s.from(browser, request(p.tenant, domain.Caller{}))
			if i%3 == 2 {
				return s.commands.SignIn.RequestPasswordReset(ctx, req, p.email, false)
			}
			return s.commands.SignIn.ResendVerification(ctx, req, p.email)
		})
	}
}
