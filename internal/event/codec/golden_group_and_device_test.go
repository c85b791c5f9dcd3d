package codec

import (
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var _ = register("group_and_device.json", logOf("2914c81729757b899d761357ab5e18c5d4c9d12a757f434bc9ccf40046c3d9a4",
	streamOf(streams.Group("acme", "reds"),
		group.Created{Kind: group.Team, Details: group.Details{
			Name: "Reds", OrganizationID: "club-1", AthleteSubscriptions: 10, ManagerSubscriptions: 2, Gender: "mixed", SportID: "sport-1",
		}},
		group.Changed{To: group.Details{
			Name: "<Λ> 🙂", OrganizationID: "club-2", AthleteSubscriptions: 11, ManagerSubscriptions: 3, Gender: "female", SportID: "sport-2",
		}},
		group.Deleted{},
	),
	streamOf(streams.Group("acme", "mornings"), group.Created{Kind: group.TrainingGroup}),
	streamOf(streams.User("acme", "ada"),
		user.Created{Email: "ada@example.com"},
		user.AthleteChanged{To: user.Athlete{Role: "manager", Position: "Keeper", TrainingStatus: "inactive", OrganizationID: "club-1"}},
		user.GroupJoined{GroupID: "reds"},
		user.GroupLeft{GroupID: "reds"},
	),

	streamOf(streams.DeviceCA("acme"), device.AuthorityCreated{Certificate: "certificate-1", SealedKey: []byte{0, 1, 255}}),
	streamOf(streams.Device("acme", "first"),
		device.Claimed{Keys: device.Keys{Device: "device-key", Token: "token-key"}},
		device.Registered{
			UserID: "ada", SessionID: "phone", CertificateID: "digest-1", Keys: device.Keys{Device: "device-key", Token: "token-key"},
			Device: device.Device{ID: "device-1", Type: "ios", PushToken: "token-1", PushEnabled: true},
		},
		device.TokenDropped{},
	).sealedBy(streams.User("acme", "ada")),
	streamOf(streams.Device("acme", "second"),
		device.Claimed{Keys: device.Keys{Device: "device-key"}},
		device.Registered{UserID: "eve"},
	).sealedBy(streams.User("acme", "eve")),
	streamOf(streams.User("acme", "eve"), user.Created{Email: "eve@example.com"}, user.Deleted{}, user.Erased{}),
))
