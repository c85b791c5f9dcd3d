package codec

import (
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var _ = register("tenant_status.json", logOf("98a6c487d31656a1ff9f97b4fefcd74d0a27c467dfc67e7adb11b567e66f8254",
	streamOf(streams.Tenant("acme"),
		tenant.Created{}, tenant.Suspended{}, tenant.Resumed{}, tenant.DeletionStarted{}, tenant.Deleted{}),
))
