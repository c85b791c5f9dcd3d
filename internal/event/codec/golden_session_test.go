package codec

import (
	"time"

	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var _ = register("session.json", logOf("a0bdc091814c59910b8a1a580becb17e5fc082be6b72b7de9cad90fce86b7c71",
	streamOf(streams.Tenant("acme"), tenant.Created{}, tenant.SettingsChanged{To: tenant.Settings{
		SelfSignUp: new(false),
		Site: tenant.Site{
			Host: "id.example.com", Origins: []string{"https://app.example.com"}, MailFrom: "Acme <hello@example.com>",
			SignUpURL: "https://app.example.com/join", VerifyURL: "https://app.example.com/verify",
			ResetURL: "https://app.example.com/reset?a=1&b=2", AppResetURL: "acme://reset",
		},
		Lifetimes: tenant.Lifetimes{AccessTokenSeconds: 60, CookieSeconds: 600, SessionSeconds: 6000},
		Limits: tenant.Limits{
			SignUpsPerAddress: new(0), MailsPerRecipient: new(1), CodesPerUser: new(2),
			LoginFailuresPerAccount: new(3), LoginFailuresPerAddress: new(4),
		},
		Trust: tenant.Trust{
			FirebaseProject: "acme-app",
			Issuers:         []tenant.Issuer{{URL: "https://issuer.example.com", Audience: "app", KeysURL: "https://issuer.example.com/keys"}},
			ServiceAccount:  tenant.ServiceAccount{Project: "acme-app", Email: "signer@example.com", Sealed: []byte{0, 1, 255}},
		},
	}}),

	streamOf(streams.User("acme", "ada"),
		user.Created{Email: "ada@example.com", SelfRegistered: true, PasswordHash: "hash-1"},
		user.IdentityLinked{Identity: user.Identity{Issuer: "https://issuer.example.com", Subject: "subject-1", Key: "identity-1"}},
		user.PasswordRehashed{Hash: "hash-2"},
		user.EmailVerified{},
		user.PasswordChanged{},
		user.IdentityUnlinked{Key: "identity-1"},
		user.SignInsVoided{Cause: user.CauseEmailProof},
		user.PasswordChanged{Hash: "hash-3"},
		user.SignInsVoided{Cause: user.CausePassword, Spared: "phone"},
		user.UsernameChanged{To: "Ada_1"},
		user.AboutChanged{To: user.About{
			Bio: "<b>Λ</b> 🙂", Location: user.Location{Text: "London"},
			AccountType: "personal", MembershipRole: "coach", Platform: "web", ProfileCompleted: true,
		}},
		user.AboutChanged{To: user.About{Location: user.Location{Parts: freeform.Object{"city": "London"}}}},
		user.PreferencesUpdated{To: user.Preferences{
			CommunicationMethod: "sms", Language: "fr", Timezone: "Europe/Paris", NotificationsOff: true, Theme: "dark",
			Notifications: freeform.Object{"news": false}, Other: freeform.Object{"units": "metric"},
		}},
		user.OnboardingChanged{Completed: true},
		user.DocumentAdded{Upload: user.Upload{
			ID: "document-1", Kind: "licence", Name: "a.pdf", ContentType: "application/pdf", Size: 1234, SHA256: "digest-1",
		}},
		user.DocumentRemoved{ID: "document-1"},
	),
	streamOf(streams.Session("acme", "phone"),
		session.Started{
			UserID: "ada", UserRevision: 7, Kind: session.KindMobile, AuthType: session.AuthPassword,
			Device:     session.Device{Type: "android", UserAgent: "okhttp/4", Address: "192.0.2.1"},
			SecretHash: "hash-4", ExpiresAt: goldenTime.Add(time.Hour),
		},
		session.Extended{To: goldenTime.Add(2 * time.Hour)},
		session.Ended{},
	).sealedBy(streams.User("acme", "ada")),

	streamOf(streams.User("acme", "bob"), user.Created{Email: "bob@example.com", EmailVerified: true, SelfRegistered: true}),

	streamOf(streams.Session("acme", "browser"),
		session.Started{UserID: "eve", UserRevision: 2, Kind: session.KindOutside, AuthType: "google.com", ExpiresAt: goldenTime.Add(time.Hour)},
	).sealedBy(streams.User("acme", "eve")),
	streamOf(streams.User("acme", "eve"),
		user.Created{SelfRegistered: true},
		user.IdentityLinked{Identity: user.Identity{Issuer: "https://issuer.example.com", Subject: "subject-2", Key: "identity-2"}},
		user.Deleted{Identities: []string{"identity-2"}},
		user.Erased{},
	),
))
