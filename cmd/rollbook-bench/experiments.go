package main

import (
	"context"
	"encoding/json"
	"fmt"
	"time"
)

// experiment is a measurement that does not fit the table of request rates. It returns its own line of the report.
type experiment struct {
	name, title string
	run         func(context.Context, testBed) (string, error)
}

var experiments = []experiment{
	{"login", "Password login", loginBesideArgon2},
	{"flood", "Login flood", readsDuringFlood},
	{"rebuild", "Full rebuild", rebuildAll},
	{"shapes", "Sorts and filters", everySortAndFilter},
	{"small", "Small tenant", smallTenant},
	{"churn", "Renames, deletions", renameAndDelete},
	{"history", "Long history", patchLongHistory},
	{"start", "Another instance", startSecondInstance},
	{"sync", "Sync", syncUnchanged},
	{"import", "Import", importAll},
}

// testBed is a loaded server.
type testBed struct {
	api      api
	users    *dataset
	size     int // as --users asks
	server   *server
	duration time.Duration
}

// newTenant creates a tenant beside the one that is loaded, and imports users into it.
func (b testBed) newTenant(ctx context.Context, name string, size int) (a api, users *dataset, err error) {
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
	users, err = b.server.loadByImport(ctx, a, size)
	return a, users, err
}
