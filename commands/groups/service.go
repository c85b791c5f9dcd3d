// Package groups changes teams and training groups, and their members.
package groups

import (
	"context"

	"github.com/rollbook/rollbook/commands/internal/aggregate"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain/group"
)

// Directory is what these commands look up in the read models.
type Directory interface {
	CountGroups(ctx context.Context, tenant string, kind group.Kind) (int, error)
}

// Service runs the commands of this package.
type Service struct {
	groups    *aggregate.Repository[group.Group]
	users     userstream.Repository
	directory Directory
}

// New returns a Service.
func New(groups *aggregate.Repository[group.Group], users userstream.Repository, directory Directory) *Service {
	return &Service{groups: groups, users: users, directory: directory}
}
