// Command rollbook-bench drives the real binary over HTTP, checks its answers, and prints each
// rate beside F, the rate of pgbench's select on the same PostgreSQL in the same run.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"
	"time"

	"github.com/alecthomas/kong"
)

// connections is the concurrency of every measurement, pgbench's too.
const connections = 16

type options struct {
	Users    int           `default:"100000" help:"How many users to load."`
	Duration time.Duration `default:"5s" help:"How long to measure each operation, after a warm-up of a fifth of that."`
	Only     []string      `enum:"${scenarios}" placeholder:"NAME" help:"Run only these, of ${scenarios}."`
	Keep     string        `type:"path" placeholder:"DIR" help:"Work in DIR and leave it behind, so that the next run finds its users loaded."`
}

// Validate is called by kong.
func (o options) Validate() error {
	switch {
	case o.Users < 2*pageSize:
		return fmt.Errorf("--users must be at least %d", 2*pageSize)
	case o.Duration < time.Second:
		return errors.New("--duration must be at least 1s")
	}
	return nil
}

func main() {
	var o options
	kong.Parse(&o, kong.Vars{"scenarios": strings.Join(scenarioNames(), ", ")},
		kong.Description("Measure Rollbook on a private PostgreSQL. Run it inside the repository."))
	log.SetFlags(log.Ltime)
	// The driver shares its cores with the server, so it spends memory to save collections.
	debug.SetGCPercent(400)

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	err := run(ctx, o)
	if ctx.Err() != nil {
		err = errors.New("interrupted")
	}
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "rollbook-bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, o options) (err error) {
	dir, remove, err := openWorkspace(o.Keep)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, remove()) }()

	log.Printf("building and starting the server in %s", dir)
	server, err := startServer(ctx, dir)
	if err != nil {
		return err
	}
	defer func() {
		if err = errors.Join(err, server.stop()); err != nil {
			err = errors.Join(err, dir.complaints())
		}
	}()
	log.Printf("process %d serves http://%s", server.pid(), server.address)

	report, err := measure(ctx, o, server)
	if err != nil {
		return err
	}
	return report.print(os.Stdout)
}

func measure(ctx context.Context, o options, server *server) (*report, error) {
	r := &report{idleRSS: procField(server.statusPath(), "VmRSS")}
	yardstick, err := preparePgbench(ctx, server.dir.databaseURL())
	if err != nil {
		return nil, err
	}
	r.postgres = yardstick.version
	if r.fBefore, err = yardstick.rate(ctx, o.Duration); err != nil {
		return nil, err
	}

	api, err := signIn(ctx, server)
	if err != nil {
		return nil, err
	}
	users, err := load(ctx, api, o.Users)
	if err != nil {
		return nil, fmt.Errorf("load the users: %w", err)
	}
	r.users = len(users.members)
	if err := vacuum(ctx, server.dir.databaseURL()); err != nil {
		return nil, fmt.Errorf("vacuum after the load: %w", err)
	}

	for _, s := range chooseScenarios(o.Only) {
		measured, err := s.run(ctx, api, users, o.Duration)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", s.name, err)
		}
		log.Printf("%s: %.0f/s", s.name, measured.rate())
		r.rows = append(r.rows, row{s, measured})
	}

	r.peakRSS = procField(server.statusPath(), "VmHWM")
	r.fAfter, err = yardstick.rate(ctx, o.Duration)
	return r, err
}
