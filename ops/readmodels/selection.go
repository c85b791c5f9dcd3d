package readmodels

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/terminal"
	"github.com/rollbook/rollbook/readmodel/views"
)

const pollInterval = 100 * time.Millisecond

// Selection is the projections that a command is about.
type Selection struct {
	Server adminclient.Flags `embed:""`
	Names  []string          `arg:"" optional:"" name:"name" help:"The projections; all, if none is named."`
}

// send posts an action for each projection, once it knows that all exist.
func (s Selection) send(ctx context.Context, action string) (server *adminclient.Client, names []string, err error) {
	if server, err = s.Server.Client(); err != nil {
		return nil, nil, err
	}
	all, err := fetch(ctx, server)
	if err != nil {
		return nil, nil, err
	}
	for _, p := range all {
		names = append(names, p.Name)
	}
	for _, name := range s.Names {
		if !slices.Contains(names, name) {
			return nil, nil, fmt.Errorf("there is no projection %q; there are %s", name, join(names))
		}
	}
	if len(s.Names) > 0 {
		names = slices.DeleteFunc(names, func(name string) bool { return !slices.Contains(s.Names, name) })
	}
	for _, name := range names {
		if _, err := server.Do(ctx, adminclient.Request{Method: http.MethodPost, Path: []string{"projections", name, action}}); err != nil {
			return nil, nil, err
		}
	}
	return server, names, nil
}

type listing struct {
	Projections []views.Projection `json:"projections"`
}

func fetch(ctx context.Context, server *adminclient.Client) ([]views.Projection, error) {
	body, err := server.Do(ctx, adminclient.Request{Method: http.MethodGet, Path: []string{"projections"}})
	if err != nil {
		return nil, err
	}
	var reply listing
	if err := adminclient.Decode(body, &reply); err != nil {
		return nil, err
	}
	return reply.Projections, nil
}

// await shows a progress bar on a terminal until progress is nil for all the named projections, and returns them.
func await(
	ctx context.Context, server *adminclient.Client, names []string, title string, progress func(views.Projection) *float64,
) ([]views.Projection, error) {
	// Nothing tells how long the last step takes.
	bar := terminal.Progress(title, 100, progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(true))
	defer func() { _ = bar.Finish() }()
	for {
		all, err := fetch(ctx, server)
		if ctx.Err() != nil {
			err = errors.New("interrupted")
		}
		if err != nil {
			return nil, fmt.Errorf("%w; the work goes on whenever a server runs, until `rollbook projections cancel`", err)
		}
		all = slices.DeleteFunc(all, func(p views.Projection) bool { return !slices.Contains(names, p.Name) })
		least, done := 1.0, true
		for _, p := range all {
			if share := progress(p); share != nil {
				least, done = min(least, *share), false
			}
		}
		if done {
			return all, nil
		}
		_ = bar.Set(int(99 * least)) // The last step follows the replay.
		_ = bar.RenderBlank()        // Set draws only a new percentage, so the clock would stand still.
		time.Sleep(pollInterval)
	}
}

func printJSON(out io.Writer, all []views.Projection) error {
	text, err := json.Marshal(listing{all})
	if err != nil {
		return err
	}
	return terminal.JSON(out, text)
}

func join(names []string) string { return terminal.Escape(strings.Join(names, ", ")) }
