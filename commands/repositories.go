package commands

import (
	"context"
	"fmt"

	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/unique"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/commands/users"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/app"
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/domain/webhook"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// repositories has one repository for each kind of stream. The services share them, and so their locks and caches.
type repositories struct {
	users userstream.Repository
	// wholeUsers also reads users' records, which imports count. Nothing may use its cache.
	wholeUsers  *aggregate.Repository[user.User]
	tenants     *aggregate.Repository[tenant.Tenant]
	sessions    *aggregate.Repository[session.Session]
	accounts    *aggregate.Repository[account.Account]
	visits      *aggregate.Repository[users.Visit]
	groups      *aggregate.Repository[group.Group]
	devices     *aggregate.Repository[device.Registration]
	authorities *aggregate.Repository[device.Authority]
	webhooks    *aggregate.Repository[webhook.Endpoints]
	apps        *aggregate.Repository[app.Registry]

	claims claimsByKind
}

type claimsByKind map[streams.Kind]func(context.Context, streams.Name) ([]string, error)

func newRepositories(c aggregate.Config, values unique.Values) repositories {
	claims := claimsByKind{}
	withoutRecords := c
	withoutRecords.Skipped = user.RecordAdded{}.EventName()
	userStreams := register(claims, streams.KindUser, aggregate.New(withoutRecords, values.OfUser))
	userStreams.Excludes = values.OtherSpellings
	userStreams.Weigh, userStreams.Large = userstream.Weigh, userstream.NewLargeWrites()
	return repositories{
		users:       userstream.Repository{Repository: userStreams},
		wholeUsers:  aggregate.New(c, values.OfUser),
		tenants:     register(claims, streams.KindTenant, aggregate.New(c, values.OfTenant)),
		sessions:    register(claims, streams.KindSession, aggregate.New(c, aggregate.NoClaims[session.Session])),
		accounts:    register(claims, streams.KindAccount, aggregate.New(c, aggregate.NoClaims[account.Account])),
		visits:      register(claims, streams.KindVisit, aggregate.New(c, aggregate.NoClaims[users.Visit])),
		groups:      register(claims, streams.KindGroup, aggregate.New(c, aggregate.NoClaims[group.Group])),
		devices:     register(claims, streams.KindDevice, aggregate.New(c, aggregate.NoClaims[device.Registration])),
		authorities: register(claims, streams.KindDeviceCA, aggregate.New(c, aggregate.NoClaims[device.Authority])),
		webhooks:    register(claims, streams.KindWebhooks, aggregate.New(c, aggregate.NoClaims[webhook.Endpoints])),
		apps:        register(claims, streams.KindApps, aggregate.New(c, aggregate.NoClaims[app.Registry])),
		claims:      claims,
	}
}

// register makes a repository's claims move with the log.
func register[S aggregate.State[S]](
	claims claimsByKind, kind streams.Kind, r *aggregate.Repository[S],
) *aggregate.Repository[S] {
	claims[kind] = r.Claims
	return r
}

// Claims returns the unique values that a stream holds. A log that moves to another store claims them again there.
func (s *Services) Claims(ctx context.Context, stream streams.Name) ([]string, error) {
	claims, known := s.repos.claims[stream.Kind]
	if !known {
		return nil, fmt.Errorf("this release does not know streams of the kind %q", stream.Kind)
	}
	return claims(ctx, stream)
}

// Forget drops an erased stream from this instance's memory.
func (s *Services) Forget(stream streams.Name) {
	s.repos.users.Forget(stream)
	s.repos.accounts.Forget(stream)
	s.repos.tenants.Forget(stream)
	s.repos.authorities.Forget(stream)
	s.repos.webhooks.Forget(stream)
	s.repos.apps.Forget(stream)
}
