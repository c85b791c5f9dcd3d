// Package readmodels rebuilds and checks the read models of a running server, through its admin API.
package readmodels

import (
	"context"
	"errors"
	"fmt"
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

// Action is what a server can be asked to do with a projection.
type Action string

// The actions.
const (
	Rebuild Action = "rebuild"
	Check   Action = "check"
	Cancel  Action = "cancel"
)

// Job is an action that a server has accepted for some projections.
type Job struct {
	server *adminclient.Client
	names  []string
}

// String lists the job's projections.
func (j Job) String() string { return join(j.names) }

// Start asks for an action on the selected projections, or on all if none is selected.
// It asks for nothing unless all of them exist.
func Start(ctx context.Context, server *adminclient.Client, action Action, selected []string) (Job, error) {
	all, err := List(ctx, server)
	if err != nil {
		return Job{}, err
	}
	var names []string
	for _, p := range all {
		names = append(names, p.Name)
	}
	for _, name := range selected {
		if !slices.Contains(names, name) {
			return Job{}, fmt.Errorf("there is no projection %q; there are %s", name, join(names))
		}
	}
	if len(selected) > 0 {
		names = slices.DeleteFunc(names, func(name string) bool { return !slices.Contains(selected, name) })
	}
	for _, name := range names {
		request := adminclient.Request{Method: http.MethodPost, Path: []string{"projections", name, string(action)}}
		if _, err := server.Do(ctx, request); err != nil {
			return Job{}, err
		}
	}
	return Job{server: server, names: names}, nil
}

// Listing is the admin API's list of projections.
type Listing struct {
	Projections []views.Projection `json:"projections"`
}

// List returns the state of every projection.
func List(ctx context.Context, server *adminclient.Client) ([]views.Projection, error) {
	body, err := server.Do(ctx, adminclient.Request{Method: http.MethodGet, Path: []string{"projections"}})
	if err != nil {
		return nil, err
	}
	var reply Listing
	if err := adminclient.Decode(body, &reply); err != nil {
		return nil, err
	}
	return reply.Projections, nil
}

// await shows a progress bar on a terminal until progress is nil for all the job's projections, and returns them.
func (j Job) await(
	ctx context.Context, title string, progress func(views.Projection) *float64,
) ([]views.Projection, error) {
	// Nothing tells how long the last step takes.
	bar := terminal.Progress(title, 100, progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(true))
	defer func() { _ = bar.Finish() }()
	for {
		all, err := List(ctx, j.server)
		if ctx.Err() != nil {
			err = errors.New("interrupted")
		}
		if err != nil {
			return nil, fmt.Errorf("%w; the work goes on whenever a server runs, until `rollbook projections cancel`", err)
		}
		all = slices.DeleteFunc(all, func(p views.Projection) bool { return !slices.Contains(j.names, p.Name) })
		slowest, done := 1.0, true
		for _, p := range all {
			if share := progress(p); share != nil {
				slowest, done = min(slowest, *share), false
			}
		}
		if done {
			return all, nil
		}
		_ = bar.Set(int(99 * slowest)) // The last step follows the replay.
		_ = bar.RenderBlank()          // Set draws only a new percentage, so the clock would stand still.
		time.Sleep(pollInterval)
	}
}

func join(names []string) string { return terminal.Escape(strings.Join(names, ", ")) }

// DescribeFailure returns a one-line description of a failure.
func DescribeFailure(f *views.ProjectionFailure) string {
	text := "the " + f.During + " failed"
	if f.During == "live" {
		text = "stopped"
	}
	if e := f.Event; e != nil {
		text += fmt.Sprintf(" at event %s (%s, version %d of %s)", e.ID, e.Type, e.Version, e.Stream)
	}
	return text + ": " + f.Error
}
