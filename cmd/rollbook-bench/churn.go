package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"sync/atomic"
)

const (
	churnUsers   = 20_000
	churnChanges = 2400
	// renamedMark is in nobody's name or email to begin with.
	renamedMark = "Qzx"
)

// renameAndDelete times the two writes that change search texts, in a tenant of its own.
func renameAndDelete(ctx context.Context, b testBed) (string, error) {
	a, users, err := b.newTenant(ctx, "churn", churnUsers)
	if err != nil {
		return "", err
	}
	members := users.members
	rand.Shuffle(len(members), func(i, j int) { members[i], members[j] = members[j], members[i] })

	renames, err := driveOver(ctx, a, members[:churnChanges], func(w *worker, m member) error {
		name := pick(w.random, members).displayName() + " " + renamedMark
		_, err := w.do(http.MethodPatch, w.users+"/"+m.uid, fmt.Appendf(nil, `{"displayName":%q}`, name))
		return err
	})
	if err != nil {
		return "", err
	}
	// Half of these were renamed.
	deletions, err := driveOver(ctx, a, members[churnChanges/2:][:churnChanges], func(w *worker, m member) error {
		_, err := w.do(http.MethodDelete, w.users+"/"+m.uid, nil)
		return err
	})
	if err != nil {
		return "", err
	}
	for search, want := range map[string]int{renamedMark: churnChanges / 2, "example": churnUsers - churnChanges} {
		if err := expectMatches(ctx, a, search, want); err != nil {
			return "", err
		}
	}
	return fmt.Sprintf("%d of each among %d users: renames %.0f/s with p99 %s, deletions %.0f/s with p99 %s",
		churnChanges, churnUsers,
		renames.rate(), millis(renames.percentile(99)), deletions.rate(), millis(deletions.percentile(99))), nil
}

// driveOver changes each member once.
func driveOver(ctx context.Context, a api, members []member, change func(*worker, member) error) (measurement, error) {
	var begun, taken atomic.Int64
	return drive(ctx, a,
		func(w *worker) error { return change(w, members[taken.Add(1)-1]) },
		func() bool { return begun.Add(1) <= int64(len(members)) })
}

func expectMatches(ctx context.Context, a api, search string, want int) error {
	c, err := a.dial(ctx)
	if err != nil {
		return err
	}
	defer c.close()
	body, err := c.get("?includeTotal=true&limit=1&search=" + search)
	if err != nil {
		return err
	}
	found, err := parseReply(body)
	if err == nil && (found.Total == nil || *found.Total != want) {
		err = fmt.Errorf("a search for %s should find %d users, and answered %s", search, want, body)
	}
	return err
}
