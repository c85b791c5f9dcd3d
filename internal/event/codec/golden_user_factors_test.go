package codec

import (
	"time"

	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var _ = register("user_factors.json", logOf("fb9ba6bd3b9d0492306bf726afcc4ff8486674cd2e64db8bbd7d8c3c025fe46c",
	streamOf(streams.Tenant("acme"), tenant.Created{}, tenant.SettingsChanged{To: tenant.Settings{
		MFA: tenant.MFARequired, Trust: tenant.Trust{MFAIssuers: []string{"https://issuer.example.com"}},
	}}),
	streamOf(streams.User("acme", "ada"),
		user.Created{Email: "ada@example.com"},
		user.TOTPEnrolmentStarted{ID: "factor-1", Name: "Phone", TOTP: user.NewTOTP([]byte{0, 1, 255})},
		user.FactorAdded{ID: "factor-1", Kind: user.FactorTOTP, Name: "Phone", TOTP: user.NewTOTP([]byte{0, 1, 255})},
		user.RecoveryCodesIssued{Hashes: []string{"hash-1", "hash-2"}},
		user.SignInsVoided{Cause: user.CauseFactor, Spared: "laptop"},
		user.FactorAdded{ID: "factor-2", Kind: user.FactorPasskey, AddedAt: goldenTime, Passkey: user.Passkey{
			CredentialID: []byte{1}, PublicKey: []byte{2}, RelyingParty: "example.com", Transports: []string{"usb"},
			AAGUID: []byte{3}, BackupEligible: true,
		}},
		user.RecoveryCodeUsed{Hash: "hash-1"},
		user.FactorRemoved{ID: "factor-1"},
		user.FactorsReset{},
	),
	streamOf(streams.Session("acme", "laptop"),
		session.Started{
			UserID: "ada", UserRevision: 1, Kind: session.KindBearer, AuthType: session.AuthPassword,
			ExpiresAt: goldenTime.Add(time.Hour), Proof: session.NewProof(session.MethodPassword, goldenTime),
		},
		session.Proven{
			Proof: session.NewProof(session.MethodPassword, goldenTime).WithFactor(session.MethodTOTP, goldenTime),
		},
	).sealedBy(streams.User("acme", "ada")),
))
