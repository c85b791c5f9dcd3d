// Package groups changes teams and training groups, and their members.
package groups

import (
	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain/group"
)

// Service runs the commands of this package.
type Service struct {
	groups *aggregate.Repository[group.Group]
	users  userstream.Repository
}

// New returns a Service.
func New(groups *aggregate.Repository[group.Group], users userstream.Repository) *Service {
	return &Service{groups: groups, users: users}
}
