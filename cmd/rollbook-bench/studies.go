package main

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/google/uuid"
)

// study is a measurement that is not a rate of requests beside F. It words its own line of the report.
type study struct {
	name, title string
	run         func(context.Context, testBed) (string, error)
}

var studies = []study{
	{"login", "Password login", loginBesideArgon2},
	{"flood", "Login flood", readsDuringFlood},
	{"rebuild", "Full rebuild", rebuildAll},
	{"shapes", "Sorts and filters", everyShape},
	{"neighbour", "Small tenant", smallNeighbour},
	{"churn", "Renames, deletions", renameAndDelete},
	{"veteran", "Long history", patchVeteran},
	{"start", "Another instance", startBeside},
	{"import", "Import", importAll},
}

// testBed is a loaded server.
type testBed struct {
	api      api
	users    *roster
	size     int // as --users asks
	server   *server
	duration time.Duration
	// f is F.
	f float64
}

// newTenant creates a tenant beside the one that is loaded, and imports users into it.
func (b testBed) newTenant(ctx context.Context, name string, size int) (a api, users *roster, err error) {
	output, err := b.server.command(ctx, "clients", "create", fmt.Sprint(name, "-", time.Now().Unix()), "--json").Output()
	if err != nil {
		return a, nil, fmt.Errorf("rollbook clients create: %w", err)
	}
	var tenant credentials
	if err := json.Unmarshal(output, &tenant); err != nil {
		return a, nil, err
	}
	if a, err = tenant.signIn(ctx, b.server); err != nil {
		return a, nil, err
	}
	users, err = load(ctx, a, size, func(first, count int) error {
		_, err := b.server.importPeople(ctx, a.clientID, first, count, uuid.NewV7)
		return err
	})
	return a, users, err
}
