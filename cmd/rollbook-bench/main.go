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
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/alecthomas/kong"
	"github.com/google/uuid"
)

// connections is the concurrency of every measurement, pgbench's too.
const connections = 16

type options struct {
	Users    int           `default:"100000" help:"How many users to load."`
	Duration time.Duration `default:"5s" help:"How long to measure each operation, after a warm-up of a fifth of that."`
	Only     []string      `enum:"${scenarios}" placeholder:"NAME" help:"Run only these, of ${scenarios}."`
	Keep     string        `type:"path" placeholder:"DIR" help:"Work in DIR and leave it behind, so that the next run finds its users loaded."`
	Binary   string        `type:"existingfile" placeholder:"FILE" help:"Measure this binary, and build none."`
	Abuse    []string      `enum:"${abuses}" placeholder:"NAME" help:"With --only neighbour: run only these, of ${abuses}."`
	Cgroup   string        `type:"existingdir" placeholder:"DIR" help:"With --only neighbour: cap the server's memory in this empty cgroup."`
}

// Validate is called by kong.
func (o options) Validate() error {
	switch {
	case o.Users < 2*pageSize:
		return fmt.Errorf("--users must be at least %d", 2*pageSize)
	case o.Duration < time.Second:
		return errors.New("--duration must be at least 1s")
	case slices.Contains(o.Only, neighbourName) && (len(o.Only) > 1 || o.Keep != ""):
		return errors.New("--only neighbour starts servers of its own, so it takes no other name and no --keep")
	case slices.Contains(o.Only, dashboardsName) && len(o.Only) > 1:
		return errors.New("--only dashboards starts a server of its own, so it takes no other name")
	case !slices.Contains(o.Only, neighbourName) && (len(o.Abuse) > 0 || o.Cgroup != ""):
		return errors.New("--abuse and --cgroup need --only neighbour")
	}
	return nil
}

// wants reports whether any of the named scenarios is to run.
func (o options) wants(names ...string) bool {
	selected := func(name string) bool { return slices.Contains(o.Only, name) }
	return len(o.Only) == 0 || slices.ContainsFunc(names, selected)
}

func main() {
	var o options
	names := kong.Vars{"scenarios": strings.Join(scenarioNames(), ", "), "abuses": strings.Join(abuseNames(), ", ")}
	kong.Parse(&o, names, kong.Description("Measure Rollbook on a private PostgreSQL. Run it inside the repository."))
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

	if err := dir.install(ctx, o.Binary); err != nil {
		return err
	}
	if slices.Contains(o.Only, neighbourName) {
		o.Binary = dir.binary()
		return runAbuses(ctx, o)
	}
	if !slices.Contains(o.Only, dashboardsName) {
		if err := runScenarios(ctx, o, dir); err != nil {
			return err
		}
	}
	if o.wants(dashboardsName) {
		return runDashboards(ctx, o, dir)
	}
	return nil
}

func runScenarios(ctx context.Context, o options, dir workspace) (err error) {
	log.Printf("starting the server in %s", dir)
	server, err := launch(ctx, dir)
	if err != nil {
		return err
	}
	defer func() {
		if err = errors.Join(err, server.stop()); err != nil {
			err = errors.Join(err, dir.loggedProblems())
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
	baseline, err := preparePgbench(ctx, server.dir.databaseURL())
	if err != nil {
		return nil, err
	}
	r.postgres = baseline.version
	if r.fBefore, err = baseline.rate(ctx, o.Duration); err != nil {
		return nil, err
	}

	bed, err := prepare(ctx, o, server)
	if err != nil {
		return nil, err
	}
	r.users, r.accounts = len(bed.users.members), len(bed.users.accounts)
	for _, s := range scenarios {
		if !o.wants(s.name) {
			continue
		}
		op := s.prepare(bed.users)
		log.Printf("measuring %s", s.name)
		measured, err := warmAndDrive(ctx, bed.api, op, o.Duration)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", s.name, err)
		}
		log.Printf("%s: %.0f/s", s.name, measured.rate())
		r.rows = append(r.rows, row{s, measured})
	}
	r.peakRSS = procField(server.statusPath(), "VmHWM")

	// Work left over from the writes would lower F, and so raise every multiple of it.
	if err := vacuum(ctx, server.dir.databaseURL()); err != nil {
		return nil, err
	}
	if r.fAfter, err = baseline.rate(ctx, o.Duration); err != nil {
		return nil, err
	}
	bed.f = (r.fBefore + r.fAfter) / 2

	for _, s := range experiments {
		if !o.wants(s.name) {
			continue
		}
		log.Printf("measuring %s", s.name)
		result, err := s.run(ctx, bed)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", s.name, err)
		}
		log.Printf("%s: %s", s.name, result)
		r.results = append(r.results, s.title+"\t"+result)
	}
	return r, nil
}

// prepare loads the users. The tenth who sign in come first, so that the dataset lists them too.
func prepare(ctx context.Context, o options, server *server) (b testBed, err error) {
	b = testBed{server: server, duration: o.Duration, size: o.Users, users: &dataset{}}
	if slices.Equal(o.Only, []string{"import"}) { // It brings its own users.
		return b, nil
	}
	if b.api, err = signIn(ctx, server); err != nil {
		return b, err
	}
	var accounts []account
	if o.wants("me", "login", "flood") {
		if accounts, err = openAccounts(ctx, b.api, o.Users/10); err != nil {
			return b, fmt.Errorf("sign users in: %w", err)
		}
	}
	b.users, err = load(ctx, b.api, o.Users, func(first, count int) error {
		run, err := server.importPeople(ctx, b.api.clientID, first, count, uuid.NewV7)
		log.Printf("the import peaked at %d MiB RSS in the command and %d MiB in the server",
			run.commandKiB>>10, run.serverKiB>>10)
		return err
	})
	if err != nil {
		return b, fmt.Errorf("load the users: %w", err)
	}
	b.users.accounts = accounts
	if err := vacuum(ctx, server.dir.databaseURL()); err != nil {
		return b, fmt.Errorf("vacuum after the load: %w", err)
	}
	return b, nil
}
