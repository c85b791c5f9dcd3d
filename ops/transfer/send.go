package transfer

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/rollbook/rollbook/internal/portable"
	"github.com/rollbook/rollbook/ops/adminclient"
)

// retryDelays are the waits before a batch that the server was too busy for is sent again.
var retryDelays = []time.Duration{time.Second, 2 * time.Second, 4 * time.Second, 8 * time.Second, 15 * time.Second}

type sender struct {
	server *adminclient.Client
	client string
	dryRun bool
	delays []time.Duration
}

func (s sender) send(ctx context.Context, b *batch) error {
	request := adminclient.Request{
		Method: http.MethodPost, Path: []string{"clients", s.client, "import"},
		Query: url.Values{"dryRun": {strconv.FormatBool(s.dryRun)}}, Body: portable.Batch{Users: b.users},
	}
	body, err := doPatiently(ctx, s.server, s.delays, request)
	if err != nil {
		return err
	}
	var report portable.Report
	if err := adminclient.Decode(body, &report); err != nil {
		return err
	}
	return b.applyReport(report)
}

// doPatiently repeats a request after each delay for as long as the server is too busy for it.
func doPatiently(
	ctx context.Context, server *adminclient.Client, delays []time.Duration, request adminclient.Request,
) (json.RawMessage, error) {
	body, err := server.Do(ctx, request)
	for _, delay := range delays {
		if _, busy := errors.AsType[adminclient.BusyError](err); !busy {
			break
		}
		select {
		case <-time.After(delay):
		case <-ctx.Done():
		}
		body, err = server.Do(ctx, request)
	}
	return body, err
}
