package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net/url"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5"
)

const pgbenchDatabase = "pgbench"

// pgbench measures F in a database of its own, on the PostgreSQL that the server uses.
type pgbench struct {
	program string
	url     string
	version string // of the PostgreSQL server
}

func preparePgbench(ctx context.Context, serverURL string) (*pgbench, error) {
	target, err := url.Parse(serverURL)
	if err != nil {
		return nil, err
	}
	target.Path = "/" + pgbenchDatabase
	p := &pgbench{url: target.String()}

	conn, err := pgx.Connect(ctx, serverURL)
	if err != nil {
		return nil, fmt.Errorf("connect to the server's PostgreSQL: %w", err)
	}
	defer func() { _ = conn.Close(ctx) }()

	var binDir string
	var exists bool
	err = conn.QueryRow(ctx, `
		SELECT current_setting('server_version'),
		       (SELECT setting FROM pg_config WHERE name = 'BINDIR'),
		       EXISTS (SELECT FROM pg_database WHERE datname = $1)`,
		pgbenchDatabase).Scan(&p.version, &binDir, &exists)
	if err == nil && !exists {
		_, err = conn.Exec(ctx, "CREATE DATABASE "+pgbenchDatabase)
	}
	if err != nil {
		return nil, fmt.Errorf("make a database for pgbench: %w", err)
	}
	if p.program, err = findPgbench(binDir); err != nil {
		return nil, err
	}
	// The default scale is 100,000 rows.
	_, err = p.run(ctx, "--initialize", "--quiet")
	return p, err
}

func findPgbench(binDir string) (string, error) {
	for _, name := range []string{filepath.Join(binDir, "pgbench"), "pgbench"} {
		if path, err := exec.LookPath(name); err == nil {
			return path, nil
		}
	}
	return "", errors.New("pgbench is neither in " + binDir + " nor on the PATH; install PostgreSQL's client programs")
}

var tpsPattern = regexp.MustCompile(`(?m)^tps = ([0-9.]+)`)

// rate returns selects per second.
func (p *pgbench) rate(ctx context.Context, duration time.Duration) (float64, error) {
	seconds := strconv.Itoa(int(duration.Seconds()))
	output, err := p.run(ctx, "-S", "-M", "prepared", "-c", strconv.Itoa(connections), "-T", seconds)
	if err != nil {
		return 0, err
	}
	match := tpsPattern.FindSubmatch(output)
	if match == nil {
		return 0, fmt.Errorf("pgbench printed no rate:\n%s", output)
	}
	rate, err := strconv.ParseFloat(string(match[1]), 64)
	log.Printf("pgbench: %.0f/s", rate)
	return rate, err
}

func (p *pgbench) run(ctx context.Context, args ...string) ([]byte, error) {
	output, err := exec.CommandContext(ctx, p.program, append(args, p.url)...).CombinedOutput()
	if err != nil {
		return nil, fmt.Errorf("pgbench: %w\n%s", err, output)
	}
	return output, nil
}

// vacuum does for the server's tables what pgbench does for its own after loading them, so that
// the first operations are not measured against autovacuum's backlog.
func vacuum(ctx context.Context, serverURL string) error {
	conn, err := pgx.Connect(ctx, serverURL)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(ctx) }()
	_, err = conn.Exec(ctx, "VACUUM ANALYZE")
	return err
}
