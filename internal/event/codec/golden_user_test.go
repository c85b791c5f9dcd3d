package codec

import (
	"encoding/json"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
)

// This file also holds fences, claims and interleaved streams, so it is listed by what it opens to, in order.
var _ = register("user.json", golden{
	sha256: "26a16d1a11ad0bc6c33f7c41a52ceccf7e495aa786e14ff69c7b0dea6b6859f5",
	events: []domain.Event{
		tenant.Created{},
		tenant.KeyIssued{KeyID: "key-1", Scope: domain.ScopeWrite, Label: "backend", SecretHash: "hash-1"},
		tenant.KeyIssued{KeyID: "key-2", Scope: domain.ScopeRead, SecretHash: "hash-2"},
		tenant.KeyRevoked{KeyID: "key-2"},
		tenant.SettingsChanged{To: tenant.Settings{Name: "Acme", TokenLifetimeSeconds: 600, PartnerRequestsPerMinute: 90}},
		user.Created{
			Email: "ada@example.com", PasswordHash: "hash-3", Profile: profile("Ada"), Memberships: memberships("active"),
			Attributes: freeform.Object{"big": json.Number("750727362669608961"), "plan": "free"},
		},
		domain.Redacted{Name: "user.created"},
		user.EmailChanged{To: "Ada.ΛΣ@Example.com"},
		user.ProfileChanged{To: profile("<Ada> 🙂")},
		user.MembershipsChanged{To: memberships("paused")},
		user.SettingsChanged{},
		user.SettingsChanged{To: &user.Settings{
			Lessons:   &user.LessonSettings{Bookmarks: []string{"l1"}, SkipWarmUp: new(true), SkipCoolDown: new(false)},
			Challenge: &user.ChallengeSettings{Bookmarks: []string{"c1"}},
		}},
		user.AttributesChanged{
			Set: freeform.Object{"a": map[string]any{"b": []any{true, nil, json.Number("1.0")}}}, Removed: []string{"plan"},
		},
		user.RecordAdded{ID: goldenOperation, Collection: "plays", Data: freeform.Object{"score": json.Number("7")}},
		domain.Redacted{Name: "user.record_added"},
		user.Deleted{},
		user.Erased{},
		user.Created{Email: "bob@example.com"},
		user.RecordAdded{ID: "record-3", Collection: "plays", Data: freeform.Object{"score": json.Number("9")}},
		user.Deleted{},
	},
})

const goldenOperation = "019bc0e1-0000-7000-8000-00000000f00d"

func profile(name string) user.Profile {
	return user.Profile{
		DisplayName: name, PhotoURL: "https://example.com/a.png?w=1&h=2", PhoneNumber: "+15555550100", Locale: "en-GB",
		PersonalInfo: &user.PersonalInfo{
			FirstName: "Ada", LastName: "Λ", Gender: "FEMALE", BirthDate: "1990-12-10",
			Height: "170.50", Weight: "60", ActivityLevel: "HIGH", FitnessLevel: "ADVANCED",
		},
	}
}

func memberships(playerStatus string) user.Memberships {
	return user.Memberships{
		Player:     &user.Membership{Status: playerStatus, Role: "member"},
		CMS:        &user.Membership{Status: "active", Role: "admin"},
		SilverCare: &user.Membership{Status: "invited", Role: "carer"},
	}
}
