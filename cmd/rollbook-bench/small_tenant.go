package main

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

const smallTenantUsers = 1000

// smallTenant runs the scenarios in a new, small tenant. A run with few --users shows how it does alone.
func smallTenant(ctx context.Context, b testBed) (string, error) {
	a, users, err := b.newTenant(ctx, "small", smallTenantUsers)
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
	return fmt.Sprintf("%d users: %s", smallTenantUsers, strings.Join(rates, ", ")), nil
}
