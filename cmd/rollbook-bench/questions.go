package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"time"
)

const (
	pageTarget   = 10 * time.Millisecond
	countTarget  = 100 * time.Millisecond
	seriesTarget = time.Second
	// pastFactor is how much longer a question about the past may take.
	pastFactor = 3
	seriesDays = 90
)

// question is a request of a dashboard, with its answer worked out beforehand.
type question struct {
	title, path string
	target      time.Duration
	check       func(body []byte) error
}

func questions(users int) []question {
	const paying = `attributes.plan in ["pro", "team"] and not (attributes.churned eq true) and attributes.seats gt 10`
	isPaying := func(s subscription) bool { return (s.plan == "pro" || s.plan == "team") && !s.churned && s.seats > 10 }
	page := "/users?filter=" + url.QueryEscape(paying)
	const count = "/stats/users?groupBy=attributes.plan"

	past := historyEnd.Add(-60 * day)
	asOf := "&asOf=" + past.Format(time.RFC3339)
	dayEnds := make([]time.Time, seriesDays)
	for i := range dayEnds {
		dayEnds[i] = historyEnd.Add(time.Duration(i+1-seriesDays) * day)
	}
	span := fmt.Sprintf("&interval=day&from=%s&to=%s",
		dayEnds[0].Add(-day).Format(time.DateOnly), historyEnd.Add(-day).Format(time.DateOnly))
	counts := countPlans(users, dayEnds)

	return []question{
		{"Filtered page", page, pageTarget, expectPage(users, historyEnd, isPaying)},
		{"Filtered page, 60 days back", page + asOf, pastFactor * pageTarget, expectPage(users, past, isPaying)},
		{"Count by attribute", count, countTarget, counts[seriesDays-1].check},
		{"Count by attribute, 60 days back", count + asOf, pastFactor * countTarget, counts[seriesDays-61].check},
		{"Series of 90 days, by attribute", count + span, seriesTarget, expectSeries(counts)},
	}
}

// expectPage wants the first members who match at a time. They joined in the order of their numbers.
func expectPage(users int, at time.Time, matches func(subscription) bool) func([]byte) error {
	var want []int
	for number := 1; number <= users && len(want) < pageSize; number++ {
		s := newSubscriber(number, users)
		if state, joined := s.at(at); joined && matches(state) {
			want = append(want, number)
		}
	}
	return func(body []byte) error {
		page, err := parseReply(body)
		if err != nil {
			return err
		}
		var got []int
		for _, u := range page.Users {
			got = append(got, u.Attributes.MemberNumber)
		}
		if !slices.Equal(got, want) {
			return fmt.Errorf("got the members %v, want %v", got, want)
		}
		return nil
	}
}

// planCounts says how many users each plan has.
type planCounts map[string]int

func countPlans(users int, times []time.Time) []planCounts {
	counts := make([]planCounts, len(times))
	for i := range counts {
		counts[i] = planCounts{}
	}
	for number := 1; number <= users; number++ {
		s := newSubscriber(number, users)
		for i, t := range times {
			if state, joined := s.at(t); joined {
				counts[i][state.plan]++
			}
		}
	}
	return counts
}

func (want planCounts) check(body []byte) error {
	var reply struct {
		Groups []struct {
			Value string
			Count int
		}
	}
	if err := json.Unmarshal(body, &reply); err != nil {
		return err
	}
	got := planCounts{}
	for _, group := range reply.Groups {
		if group.Count > 0 {
			got[group.Value] = group.Count
		}
	}
	if !maps.Equal(got, want) {
		return fmt.Errorf("got the counts %v, want %v", got, want)
	}
	return nil
}

func expectSeries(want []planCounts) func([]byte) error {
	return func(body []byte) error {
		var reply struct{ Series []json.RawMessage }
		if err := json.Unmarshal(body, &reply); err != nil {
			return err
		}
		if len(reply.Series) != len(want) {
			return fmt.Errorf("got %d points, want %d", len(reply.Series), len(want))
		}
		for i, point := range reply.Series {
			if err := want[i].check(point); err != nil {
				return fmt.Errorf("point %d: %w", i, err)
			}
		}
		return nil
	}
}
