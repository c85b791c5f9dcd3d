// Command rollbook-bench drives the real binary over HTTP, checks its answers, and prints its rates:
// alone, or as multiples of those of another binary that runs in alternating passes.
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
)

// connections is the concurrency of every measurement.
const connections = 16

type options struct {
	Users    int           `default:"100000" help:"How many users to load."`
	Duration time.Duration `default:"3s" help:"How long a pass lasts, after a warm-up of a fifth of that."`
	Passes   int           `default:"3" help:"How many passes of each operation to make."`
	Against  string        `placeholder:"FILE|REVISION" help:"Compare with this binary, or with a build of this git revision."`
	Outside  bool          `help:"Start PostgreSQL apart from the server, and pass it by --database-url."`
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
	case o.Passes < 1:
		return errors.New("--passes must be at least 1")
	case (o.Against != "" || o.Outside) && (slices.Contains(o.Only, neighbourName) || slices.Contains(o.Only, dashboardsName)):
		return errors.New("--only neighbour and --only dashboards take neither --against nor --outside")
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
	kong.Parse(&o, names, kong.Description("Measure Rollbook on a PostgreSQL of its own. Run it inside the repository."))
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

	if o.Outside { // A kept directory holds an installation of each kind.
		if dir, err = dir.inside("outside"); err != nil {
			return err
		}
	}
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
	if o.wants(dashboardsName) && o.Against == "" && !o.Outside {
		return runDashboards(ctx, o, dir)
	}
	return nil
}

func runScenarios(ctx context.Context, o options, dir workspace) (err error) {
	dirs, names := []workspace{dir}, []string{"this build"}
	if o.Against != "" {
		other, err := dir.inside("against")
		if err != nil {
			return err
		}
		if err := other.installOther(ctx, o.Against); err != nil {
			return err
		}
		dirs, names = append(dirs, other), append(names, o.Against)
	}

	var r report
	defer func() {
		for _, c := range r.contenders {
			if err = errors.Join(err, c.stop()); err != nil {
				err = errors.Join(err, c.server.dir.loggedProblems())
			}
		}
	}()
	for i, dir := range dirs {
		c, err := startContender(ctx, o, names[i], dir)
		if err != nil {
			return err
		}
		r.contenders = append(r.contenders, c)
		if err := c.loadUsers(ctx, o); err != nil {
			return err
		}
	}
	if err := r.measure(ctx, o); err != nil {
		return err
	}
	return r.print(os.Stdout)
}
