package history

import (
	"context"
	"errors"
	"io"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/readmodel/audit"
)

// Verify checks a tenant's log as an auditor would check its export, against a saved checkpoint unless that is nil.
// What it finds wrong with the log is an error of the kind domain.CodeConflict; any other says that it could not look.
func (s *Service) Verify(
	ctx context.Context, caller domain.Caller, tenant string, saved *audit.Checkpoint,
) (audit.Checkpoint, error) {
	export, to := io.Pipe()
	exported := make(chan error)
	go func() {
		err := s.Export(ctx, caller, tenant, to)
		to.CloseWithError(err)
		exported <- err
	}()
	verified, fault := audit.Verify(export, saved)
	export.CloseWithError(nil)
	if err := <-exported; err != nil && !errors.Is(err, io.ErrClosedPipe) {
		return audit.Checkpoint{}, err
	}
	if fault != nil {
		return audit.Checkpoint{}, domain.Errorf(domain.CodeConflict, "%s", fault)
	}
	return verified, nil
}
