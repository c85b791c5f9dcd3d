package throttle

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
)

// minWriteBytes is about what the smallest event takes, with its index entries and its row in the feed.
const minWriteBytes = 1 << 10

var (
	writeRate    = tenant.Rate{Most: 16 << 20, Window: 10 * time.Minute}
	writeRefusal = fmt.Sprintf("a user or an account's API keys may store %d MiB of changes in %.0f minutes; try again later",
		writeRate.Most>>20, writeRate.Window.Minutes())
)

// CountWrite counts the bytes that a user, or an account's API key, is about to add to the log. The log never
// shrinks, and anyone may be able to sign up. Partners, and users who act as the partner, are not counted.
func (l Limiter) CountWrite(ctx context.Context, req command.Request, events []domain.Event, bytes int) error {
	subject := writeCounter(req, events)
	if subject == "" {
		return nil
	}
	limit := l.Limit(req, writeRate, "bytes written", subject)
	limit.Refusal = writeRefusal
	return l.TakeN(ctx, limit, max(bytes, minWriteBytes))
}

// writeCounter names the counter that some events go on, if any.
func writeCounter(req command.Request, events []domain.Event) string {
	switch caller := req.Caller; {
	case slices.ContainsFunc(events, isFactorSetup) && caller.Kind == domain.ActorUser:
		// Apart from edits, as these need a recent proof: a stolen session cannot use them up.
		return "factors of " + caller.ID
	case !slices.ContainsFunc(events, isEdit), caller.Authorize(domain.WriteUsers, req.Tenant) == nil:
		return ""
	case caller.Kind == domain.ActorAccountKey:
		return "account " + caller.Acting.Account
	case caller.Session != "":
		return "user " + caller.ID
	}
	return "" // Sign-ups and mailed links have limits of their own.
}

func isFactorSetup(event domain.Event) bool {
	switch event.(type) {
	case user.TOTPEnrolmentStarted, user.FactorAdded, user.RecoveryCodesIssued:
		return true
	}
	return false
}

// isEdit reports whether a user can cause an event again and again. It leaves out removals and new passwords,
// so that a thief who uses up the limit cannot stop the user from shutting them out.
func isEdit(event domain.Event) bool {
	switch event.(type) {
	case user.ProfileChanged, user.SettingsChanged, user.AboutChanged, user.UsernameChanged, user.AthleteChanged,
		user.PreferencesUpdated, user.OnboardingChanged, user.DocumentAdded,
		account.Synced, account.DetailsChanged, account.KeyIssued, account.AccessGranted, account.Invited,
		account.Saved[account.Name], account.Saved[account.Identification], account.Saved[account.Location]:
		return true
	}
	return false
}
