package codec

import (
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var _ = register("user_sync.json", logOf("70ff79c7ab548921d4152d4bd765a6a142023ecf23ba7683d0b77dbf4928b680",
	streamOf(streams.User("acme", "ada"),
		user.Created{Email: "ada@example.com", ExternalID: "E-1"},
		user.ExternalIDChanged{To: "E-2"},
		account.StandingChanged{To: account.Standing{Status: account.StatusBlocked}, AfterUnblock: account.StatusInactive},
		user.SignInsVoided{Cause: user.CausePartner},
		user.Deleted{},
		user.Restored{
			ExternalID: "E-2", Email: "ada@example.com", EmailVerified: true,
			Profile: user.Profile{
				DisplayName: "Ada", PhotoURL: "https://example.com/ada.png", PhoneNumber: "+44 20 7946 0000", Locale: "en",
				PersonalInfo: &user.PersonalInfo{
					FirstName: "Ada", LastName: "Lovelace", Gender: "FEMALE", BirthDate: "1815-12-10",
					Height: "165", Weight: "58.5", ActivityLevel: "LOW", FitnessLevel: "BEGINNER",
				},
			},
			Memberships: user.Memberships{
				Player:     &user.Membership{Status: "active", Role: "captain"},
				CMS:        &user.Membership{Status: "active", Role: "editor"},
				SilverCare: &user.Membership{Status: "paused", Role: "carer"},
			},
			Attributes: freeform.Object{"team": "engines"},
			Documents: []user.Document{{
				Upload:  user.Upload{ID: "d1", Kind: "id", Name: "passport.png", ContentType: "image/png", Size: 7, SHA256: "ab"},
				AddedAt: longAgo,
			}},
			Unproven: true, VerifiedByLink: true, CreatedAt: longAgo, LastSignInAt: longAgo,
		},
	),
))
