package main

import (
	"slices"
	"testing"
	"time"
)

func passOf(operations int, latency time.Duration) pass {
	return pass{
		measurement: measurement{latencies: slices.Repeat([]time.Duration{latency}, operations), elapsed: time.Second},
		cpu:         cpuTime{server: time.Duration(operations) * time.Millisecond, database: time.Second},
	}
}

func TestRowComparesEachPassWithTheOneBesideIt(t *testing.T) {
	ours := passes{passOf(400, 3*time.Millisecond), passOf(100, time.Millisecond), passOf(100, time.Millisecond)}
	theirs := passes{passOf(200, time.Second), passOf(200, time.Second), passOf(80, time.Second)}

	got := row{scenario{title: "Get"}, []passes{ours, theirs}}.cells()

	want := []string{"Get", "200", "3.0 ms", "3.0 ms", "1000 + 5000 µs", "160", "1000 + 6250 µs", "1.25", "0.50 to 2.00"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
