package main

import (
	"context"
	"time"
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
