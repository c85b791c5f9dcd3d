package main

import (
	"context"
	"fmt"
	"log"
	"net/url"
	"sync/atomic"
	"time"
)

// pageSize is the API's default limit.
const pageSize = 50

// dataset is the tenant's users as they were before the scenarios ran.
type dataset struct {
	// members is in the API's default order, oldest first.
	members []member
	// accounts holds the members who are signed in.
	accounts []account
	// pages holds the query that leads to each page of members.
	pages []string
	// lastNumber is the highest member number in use.
	lastNumber atomic.Int64
}

// load has add bring in the people from a member number on, until the tenant has as many as wanted.
func load(ctx context.Context, a api, wanted int, add func(first, count int) error) (*dataset, error) {
	r, err := readDataset(ctx, a)
	if err != nil || len(r.members) >= wanted {
		return r, err
	}
	missing, start := wanted-len(r.members), time.Now()
	log.Printf("loading %d users", missing)
	if err := add(int(r.lastNumber.Load())+1, missing); err != nil {
		return nil, err
	}
	log.Printf("loaded in %s", time.Since(start).Round(time.Second))
	return readWholeDataset(ctx, a, wanted)
}

func readWholeDataset(ctx context.Context, a api, wanted int) (*dataset, error) {
	r, err := readDataset(ctx, a)
	if err == nil && len(r.members) != wanted {
		err = fmt.Errorf("the list holds %d users, want %d", len(r.members), wanted)
	}
	return r, err
}

// readDataset follows the cursor through the whole list. The scenarios take the result as the
// truth, so every user is held against the person they were made from, and against the order.
func readDataset(ctx context.Context, a api) (*dataset, error) {
	c, err := a.dial(ctx)
	if err != nil {
		return nil, err
	}
	defer c.close()

	r := &dataset{}
	seen := map[int]bool{}
	var latest time.Time
	for query := ""; ctx.Err() == nil; {
		body, err := c.get(query)
		if err != nil {
			return nil, err
		}
		page, err := parseReply(body)
		if err != nil {
			return nil, err
		}
		for _, u := range page.Users {
			number := u.Attributes.MemberNumber
			m := member{newPerson(number), u.UID}
			if err := u.check(m); err != nil {
				return nil, err
			}
			if seen[number] || u.CreatedAt.Before(latest) {
				return nil, fmt.Errorf("the list has %s twice or out of order", u.Email)
			}
			seen[number], latest = true, u.CreatedAt
			r.members = append(r.members, m)
			r.lastNumber.Store(max(r.lastNumber.Load(), int64(number)))
		}
		r.pages = append(r.pages, query)
		if page.NextCursor == "" {
			return r, nil
		}
		if len(page.Users) != pageSize {
			return nil, fmt.Errorf("page %d has %d users and is not the last", len(r.pages), len(page.Users))
		}
		query = "?cursor=" + url.QueryEscape(page.NextCursor)
	}
	return nil, ctx.Err()
}

func (r *dataset) page(n int) []member {
	return r.members[n*pageSize : min((n+1)*pageSize, len(r.members))]
}

// firstPage returns the first page of the members whose index passes the test.
func (r *dataset) firstPage(matches func(index int) bool) []member {
	var page []member
	for i := 0; i < len(r.members) && len(page) < pageSize; i++ {
		if matches(i) {
			page = append(page, r.members[i])
		}
	}
	return page
}
