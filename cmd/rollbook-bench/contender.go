package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"path/filepath"
	"slices"

	"github.com/rollbook/rollbook/internal/pg/localpg"
)

// contender is a binary that is being measured, in an installation of its own.
type contender struct {
	testBed
	name string
	// outside is the PostgreSQL that the server reaches by --database-url, if any.
	outside *localpg.Server

	idleRSS, peakRSS string // as /proc spells them
	bytesPerUser     int
	// results holds the line of each experiment.
	results []string
}

// startContender starts the workspace's binary.
func startContender(ctx context.Context, o options, name string, dir workspace) (*contender, error) {
	c := &contender{name: name, testBed: testBed{duration: o.Duration, size: o.Users, users: &dataset{}}}
	db := dir.privateDatabase()
	var flags []string
	var err error
	if o.Outside {
		db = database(filepath.Join(string(dir), "postgres"))
		if c.outside, err = localpg.Start(ctx, localpg.Config{Dir: string(db)}); err != nil {
			return nil, fmt.Errorf("start PostgreSQL: %w", err)
		}
		flags = []string{"--database-url", db.url()}
	}
	if c.server, err = launch(ctx, dir, flags...); err != nil {
		return nil, errors.Join(err, c.stop())
	}
	c.server.database = db
	c.idleRSS = procField(c.server.statusPath(), "VmRSS")
	log.Printf("%s: process %d serves http://%s from %s", name, c.server.pid(), c.server.address, dir)
	return c, nil
}

func (c *contender) stop() (err error) {
	if c.server != nil {
		err = c.server.stop()
	}
	if c.outside != nil {
		err = errors.Join(err, c.outside.Stop())
	}
	return err
}

// loadUsers fills the installation. The tenth who sign in come first, so that the dataset lists them too.
func (c *contender) loadUsers(ctx context.Context, o options) (err error) {
	if slices.Equal(o.Only, []string{"import"}) { // It brings its own users.
		return nil
	}
	if c.api, err = signIn(ctx, c.server); err != nil {
		return err
	}
	var accounts []account
	if o.wants("me", "login", "flood") {
		if accounts, err = openAccounts(ctx, c.api, o.Users/10); err != nil {
			return fmt.Errorf("sign users in: %w", err)
		}
	}
	if c.users, err = c.server.loadByImport(ctx, c.api, o.Users); err != nil {
		return fmt.Errorf("load the users: %w", err)
	}
	c.users.accounts = accounts
	if err := c.server.awaitProjections(ctx); err != nil {
		return err
	}
	if err := c.server.database.vacuum(ctx); err != nil {
		return fmt.Errorf("vacuum after the load: %w", err)
	}
	size, err := c.server.database.size(ctx)
	c.bytesPerUser = size / len(c.users.members)
	return err
}

// runExperiments measures what does not fit the table of rates.
func (c *contender) runExperiments(ctx context.Context, o options) error {
	for _, e := range experiments {
		if !o.wants(e.name) {
			continue
		}
		result, err := e.run(ctx, c.testBed)
		if err != nil {
			return fmt.Errorf("%s of %s: %w", e.name, c.name, err)
		}
		log.Printf("%s of %s: %s", e.name, c.name, result)
		c.results = append(c.results, e.title+"\t"+result)
	}
	return nil
}
