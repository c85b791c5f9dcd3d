package projections

import (
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
)

// A projection lists each of a user's events as handled or ignored, most of them by these groups.
var (
	// userDocumentEvents change the document that partners see.
	userDocumentEvents = []domain.Event{
		user.Created{}, user.EmailChanged{}, user.EmailVerified{}, user.ProfileChanged{}, user.MembershipsChanged{},
		user.SettingsChanged{}, user.AttributesChanged{}, user.Upgraded{},
	}
	// userPrivateEvents change the user's private part, and nothing else.
	userPrivateEvents = []domain.Event{
		user.PasswordChanged{}, user.UsernameChanged{}, user.AboutChanged{}, user.PreferencesUpdated{},
		user.OnboardingChanged{}, user.DocumentAdded{}, user.AthleteChanged{}, user.GroupJoined{}, user.GroupLeft{},
	}
	userIdentityEvents = []domain.Event{user.IdentityLinked{}, user.IdentityUnlinked{}}

	userEventsBeforeDeletion = slices.Concat(userDocumentEvents, userPrivateEvents, userIdentityEvents,
		only(user.PasswordRehashed{}, user.SignInsVoided{}, user.DocumentRemoved{}, user.RecordAdded{}))
)

// An account's events lie in its own stream or in its holder's.
var (
	accountContentEvents = []domain.Event{
		account.Opened{}, account.StandingChanged{}, account.DetailsChanged{},
		account.Saved[account.Name]{}, account.Reviewed[account.Name]{}, account.Removed[account.Name]{},
		account.Saved[account.Identification]{}, account.Reviewed[account.Identification]{}, account.Removed[account.Identification]{},
		account.Saved[account.Location]{}, account.Removed[account.Location]{},
	}
	accountAccessEvents = []domain.Event{
		account.AccessGranted{}, account.AccessRevoked{}, account.KeyIssued{}, account.KeyRevoked{},
		account.LeavingStarted{}, account.LeavingAbandoned{}, account.GranteeLeaving{}, account.GranteeStayed{},
		account.AccessCleared{}, account.EvictionStarted{}, account.EvictionFinished{}, account.GranteeEvicted{},
	}
)

func only(events ...domain.Event) []domain.Event { return events }

// except returns a group without the events of it that a projection handles.
func except(events []domain.Event, handled ...domain.Event) []domain.Event {
	return slices.DeleteFunc(slices.Clone(events), func(e domain.Event) bool {
		return slices.ContainsFunc(handled, func(h domain.Event) bool { return h.EventName() == e.EventName() })
	})
}
