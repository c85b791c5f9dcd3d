package codec

import (
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var _ = register("tenant_status.json", logOf("SHA",
	streamOf(streams.Tenant("acme"),
		tenant.Created{}, tenant.Suspended{}, tenant.Resumed{}, tenant.DeletionStarted{}, tenant.Deleted{}),
))
