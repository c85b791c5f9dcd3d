package demo

import (
	"context"
	"errors"
	"net/netip"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/store/accesslog"
)

// These lie in networks that are set aside for documentation.
var (
	backendAddress  = netip.MustParseAddr("192.0.2.10")
	supportAddress  = netip.MustParseAddr("192.0.2.77")
	strangerAddress = netip.MustParseAddr("198.51.100.23")
)

// requestFrom stands for the HTTP request that a step would have come by.
func (s *scenario) requestFrom(address netip.Addr) *accesslog.Request {
	return &accesslog.Request{Log: s.accessLog, ID: "demo", Address: address}
}

// planAccess has a person looked at in the last weeks, and a stranger guess at their password.
func (s *scenario) planAccess(p *person) {
	look := func(ago time.Duration, kind accesslog.Kind, from netip.Addr, actor func() domain.Actor) {
		s.at(s.end.Add(-ago), func(context.Context) error {
			e := s.requestFrom(from).Entry(p.tenant, kind, actor(), p.id)
			e.Time = s.now
			s.accessLog.Add(e)
			return nil
		})
	}
	backend := func() domain.Actor { return s.asPartner(p.tenant).Caller.Actor }
	support := func() domain.Actor { return domain.Admin.Actor }
	look(23*day, accesslog.UserRead, backendAddress, backend)
	look(12*day, accesslog.UserRead, supportAddress, support)
	look(12*day-time.Minute, accesslog.HistoryRead, supportAddress, support)
	look(5*day, accesslog.UsersListed, backendAddress, backend)

	for i := range 3 {
		s.at(s.end.Add(-2*day+time.Duration(i)*time.Minute), func(ctx context.Context) error {
			req := request(p.tenant, domain.Caller{})
			req.Address = strangerAddress
			ctx = accesslog.WithRequest(ctx, s.requestFrom(strangerAddress))
			_, err := s.commands.SignIn.WithPassword(ctx, req, user.Login(p.email), "a wrong guess", session.KindBearer)
			if errors.Is(err, user.ErrBadPassword) {
				return nil
			}
			return err
		})
	}
}
