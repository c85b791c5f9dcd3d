package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

const (
	neighbourName = "neighbour"
	memoryCapMiB  = 512
	// maxSlowdown is how many times its p99 alone the quiet tenant may have beside an abuse.
	maxSlowdown = 5
)

// trial is the result of one abuse.
type trial struct {
	alone, beside quietRun
	peakMiB       int
	abuser        *replies
	// exit is set if the server did not live to stop cleanly.
	exit error
}

func (t trial) slowdown() float64 { return float64(t.beside.p99()) / float64(t.alone.p99()) }

// misses names each aim that was missed.
func (t trial) misses() (missed []string) {
	if len(t.beside.errors) > 0 {
		missed = append(missed, "errors")
	}
	if t.slowdown() > maxSlowdown {
		missed = append(missed, "p99")
	}
	if t.peakMiB > memoryCapMiB {
		missed = append(missed, "memory")
	}
	if t.exit != nil {
		missed = append(missed, "exit")
	}
	return missed
}

// runAbuses runs each abuse beside a quiet tenant, prints a table, and fails if any did harm.
func runAbuses(ctx context.Context, o options) error {
	lines := []string{"", "Abuse\tErrors\tp99\tAlone\tTimes\tMost slowed\tPeak RSS\tMissed\tThe abuser got"}
	var harmful []string
	for _, a := range abuses {
		if len(o.Abuse) > 0 && !slices.Contains(o.Abuse, a.name) {
			continue
		}
		log.Printf("measuring %s", a.name)
		t, err := tryAbuse(ctx, o, a)
		if err != nil {
			return fmt.Errorf("%s: %w", a.name, err)
		}
		if len(t.beside.errors) > 0 {
			log.Printf("%s: the quiet tenant's first error: %v", a.name, t.beside.errors[0])
		}
		if t.exit != nil {
			log.Printf("%s: %v", a.name, t.exit)
		}
		if len(t.misses()) > 0 {
			harmful = append(harmful, a.name)
		}
		lines = append(lines, fmt.Sprintf("%s\t%d of %d\t%s\t%s\t%.1f\t%s\t%d MiB\t%s\t%s",
			a.name, len(t.beside.errors), t.beside.requests(), millis(t.beside.p99()), millis(t.alone.p99()),
			t.slowdown(), t.beside.mostSlowed(t.alone), t.peakMiB, strings.Join(t.misses(), ", "), t.abuser))
	}

	enforcement := "No cgroup was given, so the cap was checked against the peak RSS, and not enforced."
	if o.Cgroup != "" {
		enforcement = "The cgroup " + o.Cgroup + " enforced the cap."
	}
	lines = append(lines, "", fmt.Sprintf("Aims: no error, a p99 within %d times that alone, and %d MiB without PostgreSQL.",
		maxSlowdown, memoryCapMiB), enforcement)
	err := printTable(os.Stdout, lines)
	if err == nil && len(harmful) > 0 {
		err = fmt.Errorf("the quiet tenant was harmed by: %s", strings.Join(harmful, ", "))
	}
	return err
}

// tryAbuse works in a new installation, so that no other abuse shows in the result.
func tryAbuse(ctx context.Context, o options, a abuse) (t trial, err error) {
	dir, remove, err := openWorkspace("")
	if err != nil {
		return t, err
	}
	defer func() { err = errors.Join(err, remove()) }()
	if err := dir.install(ctx, o.Binary); err != nil {
		return t, err
	}

	// Behind a trusted proxy, the two tenants can have addresses of their own.
	const behindProxy = "--trusted-proxies=127.0.0.1/32"
	s, err := launch(ctx, dir, behindProxy)
	if err != nil {
		return t, err
	}
	tenants, err := openTenants(ctx, s, o.Duration)
	var attackers []attacker
	if err == nil {
		t.alone, err = tenants.measureAlone(ctx)
	}
	if err == nil {
		attackers, err = a.prepare(ctx, tenants)
	}
	if err = errors.Join(err, s.stop()); err != nil {
		return t, errors.Join(err, dir.loggedProblems())
	}

	// The restart keeps the preparation out of the caches and the peak. Access tokens name the address.
	if s, err = launch(ctx, dir, behindProxy, "--listen", s.address); err != nil {
		return t, err
	}
	defer func() { t.exit = s.stop() }()
	if o.Cgroup != "" {
		if err := capMemory(o.Cgroup, s.pid()); err != nil {
			return t, err
		}
	}
	if err := tenants.warmUp(ctx); err != nil {
		return t, err
	}

	attacking, stop := context.WithCancel(ctx)
	var running sync.WaitGroup
	var peakKiB int
	running.Go(func() { peakKiB = s.peakRSSUntil(attacking) })
	running.Go(func() { t.abuser = attack(attacking, tenants.noisy, attackers) })
	t.beside = tenants.runQuiet(ctx, o.Duration)
	stop()
	running.Wait()
	// The kernel's figure misses no spike, but is gone if the server was killed.
	t.peakMiB = max(peakKiB, kibibytes(procField(s.statusPath(), "VmHWM"))) >> 10
	return t, ctx.Err()
}

// capMemory moves a process into a cgroup of version 2. Its children, here PostgreSQL, stay where they are.
func capMemory(cgroup string, pid int) error {
	set := func(name string, value int) error {
		// No file is created, so that a directory which is no cgroup is an error.
		file, err := os.OpenFile(filepath.Join(cgroup, name), os.O_WRONLY, 0)
		if err != nil {
			return fmt.Errorf("--cgroup needs a cgroup v2 with the memory controller: %w", err)
		}
		_, err = file.WriteString(strconv.Itoa(value))
		return errors.Join(err, file.Close())
	}
	if err := set("memory.max", memoryCapMiB<<20); err != nil {
		return err
	}
	return set("cgroup.procs", pid)
}

// sleep waits for d, or until ctx ends.
func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}
