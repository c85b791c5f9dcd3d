package commands

import (
	"context"
	"fmt"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// RepeatErasure erases a stream again, after the log has gone back to before its erasure. That was allowed
// at the time, so nothing refuses it now.
func (s *Services) RepeatErasure(ctx context.Context, stream streams.Name) error {
	req := command.Request{Caller: domain.System, Tenant: stream.Tenant}.Step()
	switch stream.Kind {
	case streams.KindUser:
		return s.Accounts.EraseAgain(ctx, req, stream.ID)
	case streams.KindAccount:
		return s.Accounts.CloseAgain(ctx, req, stream.ID)
	case streams.KindTenant:
		return s.Tenants.DeleteAgain(ctx, req)
	default:
		return fmt.Errorf("a stream of the kind %q cannot be erased", stream.Kind)
	}
}
