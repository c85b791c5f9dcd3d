package auditor

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/rollbook/rollbook/ops/terminal"
	"github.com/rollbook/rollbook/readmodel/audit"
)

// maxCheckpointBytes is far above the size of any checkpoint.
const maxCheckpointBytes = 1 << 16

// Verify checks the log that the server holds, and returns its checkpoint.
// Unless saved is nil, the log must also extend that checkpoint.
func (a Auditor) Verify(ctx context.Context, saved *audit.Checkpoint) (audit.Checkpoint, error) {
	export, err := a.download(ctx)
	if err != nil {
		return audit.Checkpoint{}, err
	}
	defer func() { _ = export.Close() }()
	return a.verify(export, saved)
}

// VerifyFile is Verify for an export. It needs no server.
func (a Auditor) VerifyFile(path string, saved *audit.Checkpoint) (audit.Checkpoint, error) {
	export, err := os.Open(path)
	if err != nil {
		return audit.Checkpoint{}, err
	}
	defer func() { _ = export.Close() }()
	return a.verify(export, saved)
}

func (a Auditor) verify(export io.Reader, saved *audit.Checkpoint) (audit.Checkpoint, error) {
	verified, err := audit.Verify(asUTF8(export), saved)
	switch {
	case err != nil:
		return audit.Checkpoint{}, errors.New(terminal.Escape(err.Error())) // It quotes the export, which may be forged.
	case verified.Tenant != a.Tenant:
		return audit.Checkpoint{}, fmt.Errorf("the export is of the client %q, not of %q", verified.Tenant, a.Tenant)
	}
	return verified, nil
}

// ReadCheckpoint reads a checkpoint that was saved to a file.
func ReadCheckpoint(path string) (*audit.Checkpoint, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	text, err := io.ReadAll(io.LimitReader(asUTF8(file), maxCheckpointBytes))
	if err != nil {
		return nil, err
	}
	var saved audit.Checkpoint
	if json.Unmarshal(text, &saved) != nil || saved.Note == "" {
		return nil, fmt.Errorf("%s is not one checkpoint, as `rollbook audit checkpoint` prints it", path)
	}
	return &saved, nil
}

// asUTF8 follows a byte-order mark, such as PowerShell puts before what it saves.
func asUTF8(text io.Reader) io.Reader {
	return transform.NewReader(text, unicode.BOMOverride(transform.Nop))
}
