// Package apps registers and changes the apps that sign a tenant's users in, and rotates their secrets.
package apps

import (
	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/domain/app"
	"github.com/rollbook/rollbook/domain/tenant"
)

// Service runs the commands of this package.
type Service struct {
	apps    *aggregate.Repository[app.Registry]
	tenants *aggregate.Repository[tenant.Tenant]
	clock   command.Clock
}

// New returns a Service.
func New(apps *aggregate.Repository[app.Registry], tenants *aggregate.Repository[tenant.Tenant], clock command.Clock) *Service {
	return &Service{apps: apps, tenants: tenants, clock: clock}
}

// Ref names the app that a command is for.
type Ref struct {
	ID string
	// IfRevision, unless nil, refuses the command for an app whose revision is not listed.
	IfRevision []int64
}

// Result is an app as a command left it.
type Result struct {
	command.Receipt
	App app.App
	// Secret is set by the command that made it. It is not stored, so it cannot be shown again.
	Secret string
}
