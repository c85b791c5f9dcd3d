package codec

import (
	"fmt"
	"maps"
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/app"
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/domain/webhook"
	"github.com/rollbook/rollbook/internal/compactjson"
)

// catalog lists every event that was ever stored. To change an event's JSON in a way that old
// payloads would not read as, give it an upcaster, which raises its schema version.
var catalog = index(
	sealed[tenant.Created](),
	sealed[tenant.SettingsChanged](),
	sealed[tenant.KeyIssued](),
	sealed[tenant.KeyRevoked](),
	plain[tenant.Suspended](),
	plain[tenant.Resumed](),
	plain[tenant.DeletionStarted](),
	plain[tenant.Deleted](),

	sealed[user.Created](),
	sealed[user.ExternalIDChanged](),
	sealed[user.EmailChanged](),
	sealed[user.ProfileChanged](),
	sealed[user.MembershipsChanged](),
	sealed[user.SettingsChanged](),
	sealed[user.AttributesChanged](),
	sealed[user.RecordAdded](),
	sealed[user.EmailVerified](),
	sealed[user.Upgraded](),
	sealed[user.PasswordChanged](),
	sealed[user.PasswordRehashed](),
	sealed[user.SignInsVoided](),
	sealed[user.IdentityLinked](),
	sealed[user.IdentityUnlinked](),
	sealed[user.TOTPEnrolmentStarted](),
	sealed[user.FactorAdded](),
	sealed[user.FactorRemoved](),
	sealed[user.FactorsReset](),
	sealed[user.RecoveryCodesIssued](),
	sealed[user.RecoveryCodeUsed](),
	sealed[user.AthleteChanged](),
	sealed[user.GroupJoined](),
	sealed[user.GroupLeft](),
	sealed[user.UsernameChanged](),
	sealed[user.SCIMUserNameChanged](),
	sealed[user.AboutChanged](),
	sealed[user.PreferencesUpdated](),
	sealed[user.OnboardingChanged](),
	sealed[user.DocumentAdded](),
	sealed[user.DocumentRemoved](),
	sealed[user.HoldPlaced](),
	sealed[user.HoldReleased](),
	plain[user.Deleted](),
	sealed[user.Restored](),
	plain[user.Erased](),

	sealed[group.Created](),
	sealed[group.Changed](),
	sealed[group.Deleted](),

	plain[device.Claimed](),
	sealed[device.Registered](),
	sealed[device.TokenDropped](),
	sealed[device.CertificateRevoked](),
	sealed[device.AuthorityCreated](),

	sealed[webhook.Created](),
	sealed[webhook.Changed](),
	sealed[webhook.SecretRotated](),
	sealed[webhook.OldSecretsRevoked](),
	sealed[webhook.Deleted](),

	sealed[app.Created](),
	sealed[app.Changed](),
	sealed[app.SecretRotated](),
	sealed[app.OldSecretsRevoked](),
	sealed[app.Deleted](),

	sealed[session.Started](),
	sealed[session.Proven](),
	sealed[session.Extended](),
	sealed[session.Ended](),

	sealed[account.Opened](),
	sealed[account.StandingChanged](),
	sealed[account.DetailsChanged](),
	sealed[account.Saved[account.Name]](),
	sealed[account.Reviewed[account.Name]](),
	sealed[account.Removed[account.Name]](),
	sealed[account.Saved[account.Identification]](),
	sealed[account.Reviewed[account.Identification]](),
	sealed[account.Removed[account.Identification]](),
	sealed[account.Saved[account.Location]](),
	sealed[account.Removed[account.Location]](),
	sealed[account.AccessGranted](),
	sealed[account.AccessRevoked](),
	sealed[account.AccessCleared](),
	sealed[account.KeyIssued](),
	sealed[account.KeyRevoked](),
	sealed[account.LeavingStarted](),
	sealed[account.LeavingAbandoned](),
	sealed[account.GranteeLeaving](),
	sealed[account.GranteeStayed](),
	sealed[account.EvictionStarted](),
	sealed[account.EvictionFinished](),
	sealed[account.GranteeEvicted](),
	sealed[account.GrantNoted](),
	sealed[account.Synced](),
	sealed[account.Invited](),
	sealed[account.InvitationRevoked](),
	sealed[account.InvitationAccepted](),
	plain[account.Closed](),
)

// Names lists the stored names of all events.
func Names() []string { return slices.Sorted(maps.Keys(catalog)) }

// IsSealed reports whether the payload of a type of event is sealed.
func IsSealed(name string) bool { return catalog[name].sealed }

// IsErasure reports whether a type of event destroys its stream's data key.
func IsErasure(name string) bool {
	return name == user.Erased{}.EventName() || name == account.Closed{}.EventName()
}

// Events lists the zero value of each event, in the order of Names.
func Events() (events []domain.Event) {
	for _, name := range Names() {
		events = append(events, catalog[name].zero)
	}
	return events
}

// upcaster rewrites a payload from one schema version to the next.
type upcaster func(payload []byte) ([]byte, error)

type entry struct {
	name      string
	zero      domain.Event
	sealed    bool
	upcasters []upcaster // the first leads from version 1 to 2
	unmarshal func([]byte) (domain.Event, error)
}

// plain lists an event that holds no personal data and must be readable after an erasure.
func plain[E domain.Event](upcasters ...upcaster) entry {
	var zero E
	return entry{
		name:      zero.EventName(),
		zero:      zero,
		upcasters: upcasters,
		unmarshal: func(payload []byte) (domain.Event, error) {
			var event E
			err := compactjson.Unmarshal(payload, &event)
			return event, err
		},
	}
}

func sealed[E domain.Event](upcasters ...upcaster) entry {
	e := plain[E](upcasters...)
	e.sealed = true
	return e
}

func index(entries ...entry) map[string]entry {
	byName := make(map[string]entry, len(entries))
	for _, e := range entries {
		byName[e.name] = e
	}
	return byName
}

func (e entry) schema() int { return len(e.upcasters) + 1 }

func (e entry) decode(schema int, payload []byte) (domain.Event, error) {
	if schema < 1 || schema > e.schema() {
		return nil, fmt.Errorf("its schema version is %d, and this release knows up to %d", schema, e.schema())
	}
	for _, upcast := range e.upcasters[schema-1:] {
		var err error
		if payload, err = upcast(payload); err != nil {
			return nil, fmt.Errorf("upcast from schema version %d: %w", schema, err)
		}
	}
	return e.unmarshal(payload)
}
