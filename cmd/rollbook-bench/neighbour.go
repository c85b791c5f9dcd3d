package main

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
)

const neighbourUsers = 1000

// smallNeighbour runs the scenarios in a new, small tenant. A run with few --users shows how it does alone.
func smallNeighbour(ctx context.Context, b testBed) (string, error) {
	output, err := b.server.command(ctx, "clients", "create", fmt.Sprint("small-", time.Now().Unix()), "--json").Output()
	if err != nil {
		return "", fmt.Errorf("rollbook clients create: %w", err)
	}
	var tenant credentials
	if err := json.Unmarshal(output, &tenant); err != nil {
		return "", err
	}
	a, err := tenant.signIn(ctx, b.server)
	if err != nil {
		return "", err
	}
	users, err := load(ctx, a, neighbourUsers, func(first, count int) error {
		_, err := b.server.importPeople(ctx, a.clientID, first, count, uuid.NewV7)
		return err
	})
	if err != nil {
		return "", err
	}
	var rates []string
	for _, s := range slices.DeleteFunc(slices.Clone(scenarios), func(s scenario) bool { return s.name == "me" }) {
		measured, err := warmAndDrive(ctx, a, s.prepare(users), b.duration)
		if err != nil {
			return "", fmt.Errorf("%s: %w", s.name, err)
		}
		rates = append(rates, fmt.Sprintf("%s %.0f/s", s.name, measured.rate()))
	}
	return fmt.Sprintf("%d users: %s", neighbourUsers, strings.Join(rates, ", ")), nil
}
