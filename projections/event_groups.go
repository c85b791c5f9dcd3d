package projections

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

// A projection lists each of a user's events as handled or ignored, most of them by these groups.
var (
	// userDocumentEvents change the document that partners see.
	userDocumentEvents = []domain.Event{
		user.Created{}, user.EmailChanged{}, user.EmailVerified{}, user.ProfileChanged{}, user.MembershipsChanged{},
		user.SettingsChanged{}, user.AttributesChanged{},
	}
	// userPrivateEvents change the user's private part, and nothing else.
	userPrivateEvents = []domain.Event{
		user.PasswordChanged{}, user.UsernameChanged{}, user.AboutChanged{}, user.PreferencesUpdated{},
		user.OnboardingChanged{}, user.DocumentAdded{},
	}
	userIdentityEvents = []domain.Event{user.IdentityLinked{}, user.IdentityUnlinked{}}
)

func only(events ...domain.Event) []domain.Event { return events }
