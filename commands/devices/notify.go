package devices

import (
	"cmp"
	"context"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/store/ratelimit"
)

var sameMessageRate = tenant.Rate{Most: 1, Window: 30 * time.Second}

// Pusher is the push provider.
type Pusher interface {
	// Push sends a text under a service account's key file. In bounded time, it returns one outcome for each token.
	Push(ctx context.Context, serviceAccount []byte, text string, tokens []string) []device.Outcome
}

// Notify sends a text to a user's devices, and returns what became of it by the id of each.
func (s *Service) Notify(
	ctx context.Context, req command.Request, userID, text string,
) (map[string]device.Outcome, error) {
	target, err := s.authorizeRecipient(ctx, req, userID)
	if err != nil {
		return nil, err
	}
	// Not even the admin can have anything delivered for a suspended tenant.
	status, err := s.directory.TenantStatus(ctx, req.Tenant)
	if err := cmp.Or(err, status.CheckActive()); err != nil {
		return nil, err
	}
	settings, err := s.directory.Settings(ctx, req.Tenant)
	if err != nil {
		return nil, err
	}
	account, err := s.serviceAccounts.Open(req.Tenant, settings.Trust.ServiceAccount)
	if err != nil {
		return nil, err
	}
	devices, err := s.directory.AttachedDevices(ctx, req.Tenant, target.ID, target.User)
	if err != nil {
		return nil, err
	}
	outcomes := map[string]device.Outcome{}
	var due []device.Attached
	var tokens []string
	for _, d := range devices {
		if reason := d.SkipReason(target.Preferences.AllowsPush(), account != nil); reason != "" {
			outcomes[d.ID] = device.Outcome{Failure: reason}
			continue
		}
		switch err := s.limiter.Check(ctx, s.pushPause(req, d, 0)); {
		case err == nil:
			due = append(due, d)
			tokens = append(tokens, d.PushToken)
		case domain.CodeOf(err) == domain.CodeThrottled:
			outcomes[d.ID] = device.Outcome{Failure: err.Error()}
		default:
			return nil, err
		}
	}
	// This comes last, so that a failure of ours does not stand in the way of a retry.
	same := s.limiter.Limit(req, sameMessageRate, "identical messages", s.unique.Hash(userID, text))
	same.Refusal = "this message was sent to the user less than 30 seconds ago"
	if err := s.limiter.Take(ctx, same); err != nil || len(due) == 0 {
		return outcomes, err
	}
	for i, outcome := range s.pusher.Push(ctx, account, text, tokens) {
		outcomes[due[i].ID] = outcome
		// The caller must learn what was sent whatever happens here. If it fails, the provider says the same next time.
		_ = s.handlePushOutcome(ctx, req, userID, due[i], outcome)
	}
	return outcomes, nil
}

// authorizeRecipient returns a user whom the caller may notify.
func (s *Service) authorizeRecipient(
	ctx context.Context, req command.Request, userID string,
) (target userstream.Person, err error) {
	var me userstream.Person
	if req.Caller.Kind == domain.ActorUser && req.Caller.ID != userID {
		if me, err = s.users.GetCaller(ctx, req); err != nil {
			return userstream.Person{}, err
		}
	}
	if target, err = s.users.Get(ctx, req.Tenant, userID); err != nil {
		return userstream.Person{}, err
	}
	access := user.AccessCheck{
		Caller:   req.Caller,
		Own:      me.Athlete,
		Tenant:   req.Tenant,
		TargetID: userID,
		Target:   target.User,
	}
	return target, access.Authorize(domain.NotifyUsers)
}

// pushPause is a limit that stays exhausted while the provider has asked to back off from a token.
func (s *Service) pushPause(req command.Request, d device.Attached, length time.Duration) ratelimit.Limit {
	pause := s.limiter.Limit(req, tenant.Rate{Most: 1, Window: length}, "pushes", d.PushToken)
	pause.Refusal = "Not sent: the push provider has asked for a pause"
	return pause
}

func (s *Service) handlePushOutcome(
	ctx context.Context, req command.Request, userID string, d device.Attached, outcome device.Outcome,
) (err error) {
	switch {
	case outcome.TokenDead:
		_, err = s.devices.Execute(ctx, req, aggregate.Command[device.Registration]{
			Stream: streams.Device(req.Tenant, d.RegistrationID),
			Owner:  streams.User(req.Tenant, userID),
			Decide: device.Registration.DropToken,
		})
	case outcome.RetryAfter > 0:
		err = s.limiter.Take(ctx, s.pushPause(req, d, outcome.RetryAfter))
	}
	return err
}
