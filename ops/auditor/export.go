package auditor

import (
	"context"
	"fmt"
	"io"
	"net/http"

	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/terminal"
)

// Export writes all of the tenant's events to out, as JSON lines.
func (a Auditor) Export(ctx context.Context, out io.Writer) error {
	export, err := a.download(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = export.Close() }()
	// The proof covers every byte, so only what people look at is escaped.
	if err := terminal.Copy(out, export); err != nil {
		return fmt.Errorf("the export was cut short: %w", err)
	}
	return nil
}

func (a Auditor) download(ctx context.Context) (io.ReadCloser, error) {
	server, err := a.Server.Partner(a.Tenant, a.Secret)
	if err != nil {
		return nil, err
	}
	request := adminclient.Request{Method: http.MethodGet, Path: []string{"audit", "export"}}
	return server.Download(ctx, request, "application/x-ndjson")
}
