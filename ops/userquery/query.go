// Package userquery lists and counts the users of a tenant on a running server.
package userquery

import (
	"context"
	"encoding/json"
	"maps"
	"net/http"
	"net/url"

	"github.com/rollbook/rollbook/ops/adminclient"
)

// Query selects users.
type Query struct {
	Server adminclient.Config
	Tenant string
	// Secret is that of one of the tenant's keys. If it is empty, the admin key is used.
	Secret                 string
	Filter, AsOf, Timezone string
}

// request adds the query's own parameters to others, and leaves out those that are empty.
func (q Query) request(others map[string]string, path ...string) adminclient.Request {
	params := map[string]string{"filter": q.Filter, "asOf": q.AsOf, "timezone": q.Timezone}
	maps.Copy(params, others)
	values := url.Values{}
	for name, value := range params {
		if value != "" {
			values.Set(name, value)
		}
	}
	return adminclient.Request{Method: http.MethodGet, Path: path, Query: values}
}

func (q Query) get(ctx context.Context, params map[string]string, path ...string) (json.RawMessage, error) {
	server, err := q.Server.Partner(q.Tenant, q.Secret)
	if err != nil {
		return nil, err
	}
	return server.Do(ctx, q.request(params, path...))
}
