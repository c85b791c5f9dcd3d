package codec

import (
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/domain/webhook"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var _ = register("rotations.json", logOf("fc20852189d6e42234c7d6472d55e1165dcd749008dfb68f729c870932c2d682",
	streamOf(streams.Webhooks("acme"),
		webhook.SecretRotated{ID: "hook-1", SealedSecret: []byte{0, 2, 255}, OverlapSeconds: 86400},
		webhook.OldSecretsRevoked{ID: "hook-1"},
	),
	streamOf(streams.User("acme", "ada"), user.Created{Email: "ada@example.com"}),
	streamOf(streams.Device("acme", "registration-1"), device.CertificateRevoked{}).sealedBy(streams.User("acme", "ada")),
))
