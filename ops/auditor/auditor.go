// Package auditor reads a tenant's history, exports its log and verifies it.
package auditor

import (
	"context"
	"encoding/json"
	"net/http"
	"net/url"

	"github.com/rollbook/rollbook/ops/adminclient"
)

// Auditor reads the log of one tenant from a running server.
type Auditor struct {
	Server adminclient.Config
	Tenant string
	// Secret is that of one of the tenant's keys. If it is empty, the admin key is used.
	Secret string
}

// Checkpoint returns the JSON of a signed checkpoint of the log.
func (a Auditor) Checkpoint(ctx context.Context) (json.RawMessage, error) {
	return a.get(ctx, nil, "audit", "checkpoint")
}

func (a Auditor) get(ctx context.Context, query url.Values, path ...string) (json.RawMessage, error) {
	server, err := a.Server.Partner(a.Tenant, a.Secret)
	if err != nil {
		return nil, err
	}
	return server.Do(ctx, adminclient.Request{Method: http.MethodGet, Path: path, Query: query})
}
