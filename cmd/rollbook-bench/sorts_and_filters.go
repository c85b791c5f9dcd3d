package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log"
	"net/url"
	"slices"
	"strings"
	"time"
)

// filter is part of a list's query, with the same test for the dataset.
type filter struct {
	query   string
	matches func(person) bool
}

func searchFor(text string) filter {
	return filter{"&search=" + url.QueryEscape(text), func(p person) bool {
		searched := p.searchText()
		lacks := func(word string) bool { return !strings.Contains(searched, word) }
		return !slices.ContainsFunc(strings.Fields(plain(text)), lacks)
	}}
}

func having(key, value string, of func(attributes) string) filter {
	query := "&attributeKey=" + key + "&attributeValue=" + url.QueryEscape(value)
	return filter{query, func(p person) bool { return of(p.attributes) == value }}
}

func (f filter) and(g filter) filter {
	return filter{f.query + g.query, func(p person) bool { return f.matches(p) && g.matches(p) }}
}

// filters match everyone, a quarter, few, one or nobody.
// The last pairs are the hardest: each half matches many, and both match few.
func filters() []filter {
	level := func(value string) filter {
		return having("membershipLevel", value, func(a attributes) string { return a.MembershipLevel })
	}
	class := having("className", "yoga-101", func(a attributes) string { return a.ClassName })
	players := filter{"&userType=player", func(person) bool { return true }}
	return []filter{
		{"", players.matches},
		players,
		{"&userType=cms", func(person) bool { return false }},
		level("basic"),
		class,
		having("memberNumber", "7", func(a attributes) string { return fmt.Sprint(a.MemberNumber) }),
		searchFor("e"),
		searchFor("q"),
		searchFor("§"),
		searchFor("example"),
		searchFor("zoë"),
		players.and(searchFor("e")),
		class.and(level("basic")),
		level("basic").and(searchFor("zoë yama")),
		level("basic").and(level("premium")),
	}
}

// timing is how long one kind of request takes.
type timing struct {
	query string
	took  time.Duration
}

// everySortAndFilter times each sort in each direction with each filter, and each filter's total.
// It makes one request at a time.
func everySortAndFilter(ctx context.Context, b testBed) (string, error) {
	// Earlier scenarios may have added users.
	users, err := readDataset(ctx, b.api)
	if err != nil {
		return "", err
	}
	c, err := b.api.dial(ctx)
	if err != nil {
		return "", err
	}
	defer c.close()
	var pages, totals []timing
	for _, f := range filters() {
		total := 0
		for _, m := range users.members {
			if f.matches(m.person) {
				total++
			}
		}
		queries := []string{"?includeTotal=true"}
		for _, sort := range []string{"createdAt", "updatedAt", "displayName", "email"} {
			queries = append(queries, "?sortBy="+sort, "?sortDesc=true&sortBy="+sort)
		}
		for i, query := range queries {
			t, err := c.timeList(query+f.query, f, total)
			switch {
			case err != nil:
				return "", err
			case i == 0:
				totals = append(totals, t)
			default:
				pages = append(pages, t)
			}
		}
	}
	return fmt.Sprintf("%d pages: %s; %d totals: %s", len(pages), summarize(pages), len(totals), summarize(totals)), nil
}

// timeList gives the median of three requests for a first page, out of total matches.
func (c *conn) timeList(query string, f filter, total int) (timing, error) {
	var times [3]time.Duration
	for i := range times {
		start := time.Now()
		body, err := c.get(query)
		times[i] = time.Since(start)
		if errors.Is(err, errRefused) {
			return timing{query + ", refused at the time limit", times[i]}, nil
		}
		if err != nil {
			return timing{}, err
		}
		page, err := parseReply(body)
		if err != nil {
			return timing{}, err
		}
		stray := slices.ContainsFunc(page.Users, func(u user) bool {
			return !f.matches(newPerson(u.Attributes.MemberNumber))
		})
		if stray || len(page.Users) != min(total, pageSize) || (page.Total != nil && *page.Total != total) {
			return timing{}, fmt.Errorf("%s, which %d users match, answered %.300s", query, total, body)
		}
	}
	slices.Sort(times[:])
	return timing{query, times[1]}, nil
}

func summarize(timings []timing) string {
	const notable = time.Second
	slices.SortFunc(timings, func(a, b timing) int { return cmp.Compare(a.took, b.took) })
	for _, t := range timings {
		if t.took > notable {
			log.Printf("%s for %s", millis(t.took), t.query)
		}
	}
	slowest := timings[len(timings)-1]
	return fmt.Sprintf("median %s, nine in ten within %s, slowest %s (%s)",
		millis(timings[len(timings)/2].took), millis(timings[len(timings)*9/10].took), millis(slowest.took), slowest.query)
}
