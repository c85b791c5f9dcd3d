package codec

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var goldenChannel = user.Channel{Disallowed: true, Blocked: true, Level: "security", Topics: []string{"news"}}

var _ = register("account.json", logOf("0d7afcd7e42edd461cac2ee082836bce98f33d087576723b9e303f7d9ca885d0",
	streamOf(streams.Tenant("acme"), tenant.Created{}, tenant.SettingsChanged{To: tenant.Settings{
		AnonymousAccounts: true, AccountTypes: account.Definitions{{Name: "coach", SignsIn: true}, {Name: "club"}},
	}}),

	streamOf(streams.User("acme", "ada"),
		user.Created{SelfRegistered: true},
		account.StandingChanged{To: account.Standing{Type: account.TypeAnonymous, Status: account.StatusActive}},
		user.Upgraded{Email: "ada@example.com", EmailVerified: true, PasswordHash: "hash-1"},
		user.PreferencesUpdated{To: user.Preferences{
			Channels: user.Channels{Email: goldenChannel, SMS: goldenChannel, Push: goldenChannel},
			Privacy: user.Privacy{
				Allow: true, Block: true, AllowDataCollection: true, AllowDataShare: true, AllowDataAnonymize: true, AllowDataDeletion: true,
			},
		}},
		account.GrantNoted{Account: account.Ref{ID: "club", Shared: true}},
		account.LeavingStarted{Attempt: 1, Erase: true, Operation: "operation-1"},
		account.LeavingAbandoned{},
		user.SignInsVoided{Cause: user.CauseBlock},
	),
	streamOf(streams.Visit("acme", "visit-1"), account.Synced{UserID: "ada"}).sealedBy(streams.User("acme", "ada")),

	streamOf(streams.Account("acme", "club"),
		account.Opened{Type: "club"},
		account.AccessGranted{Grantee: account.Ref{ID: "ada"}, Role: domain.RoleOwner},
		account.AccessGranted{Grantee: account.Ref{ID: "league", Shared: true}, Role: domain.RoleMember},
		account.AccessRevoked{Grantee: "league"},
		account.GranteeLeaving{Grantee: "ada", Attempt: 1},
		account.GranteeStayed{Grantee: "ada"},
		account.KeyIssued{Key: account.Key{ID: "key-1", Label: "CI", SecretHash: "hash-2", Creator: "ada", CreatorRevision: 4}},
		account.KeyRevoked{ID: "key-1"},
		account.StandingChanged{To: account.Standing{Type: "club", Status: account.StatusBlocked, Verified: true, Flags: []string{"spam"}}},
		account.DetailsChanged{To: account.Details{
			Basics:    account.Basics{Name: "Λ Club", Timezone: "Europe/Paris", BirthDate: "1990-01-31", PhoneNumber: "+15550100"},
			LegalName: "Club Ltd", Languages: []string{"en", "zh-HK"}, Contacts: []account.Contact{{Type: "email", Value: "a@example.com", Label: "Desk"}},
		}},
		account.Saved[account.Name]{ID: "name-1", Item: account.Name{Type: "legal", Name: "Club", Language: "en"}},
		account.Reviewed[account.Name]{ID: "name-1", Review: account.Review{Verdict: account.Verified, Source: "registry", Reference: "1"}},
		account.Removed[account.Name]{ID: "name-1"},
		account.Saved[account.Identification]{ID: "paper-1", Item: account.Identification{
			Type: "licence", Issuer: "City", Number: "007", Issued: "2020-01-01", Expires: "2030-01-01",
			Image: account.Scan{UserID: "ada", DocumentID: "document-1"}, Proof: account.Scan{UserID: "ada", DocumentID: "document-2"},
		}},
		account.Reviewed[account.Identification]{ID: "paper-1", Review: account.Review{Verdict: account.Rejected, Source: "registry", Reference: "2"}},
		account.Removed[account.Identification]{ID: "paper-1"},
		account.Saved[account.Location]{ID: "place-1", Item: account.Location{
			Type: "home", Label: "Ground", Address: "1 Road", City: "Leeds", Region: "Yorkshire", PostalCode: "LS1", Country: "GB",
			Latitude: "53.80", Longitude: "-1.549077",
		}},
		account.Removed[account.Location]{ID: "place-1"},
	),
))
