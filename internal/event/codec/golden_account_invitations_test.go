package codec

import (
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var _ = register("account_invitations.json", logOf("8cd829d8025dff517b5f05e8152c87990796271a5c59ca4a081fd2f4311f4e18",
	streamOf(streams.Tenant("acme"),
		tenant.SettingsChanged{To: tenant.Settings{Site: tenant.Site{JoinURL: "https://app.example.com/join"}}},
	),
	streamOf(streams.Account("acme", "club"),
		account.Opened{Type: "club"},
		account.Invited{Invitation: account.Invitation{
			ID: "i1", Role: domain.RoleAdmin, ExpiresAt: time.Date(2026, 1, 8, 0, 0, 0, 0, time.UTC), By: "ada",
		}},
		account.InvitationAccepted{ID: "i1", Grantee: "bob"},
		account.InvitationRevoked{ID: "i2"},
		account.Closed{},
	),
))
