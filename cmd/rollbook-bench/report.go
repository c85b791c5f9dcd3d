package main

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
)

type report struct {
	rows             []row
	results          []string // the lines of the experiments
	users, accounts  int
	fBefore, fAfter  float64
	idleRSS, peakRSS string // as /proc spells them
	postgres         string
}

type row struct {
	scenario
	measurement
}

func (r *report) print(out io.Writer) error {
	f := (r.fBefore + r.fAfter) / 2
	table := tabwriter.NewWriter(out, 0, 0, 3, ' ', 0)
	lines := []string{"", "Operation\tPer second\tMultiple\tTarget\tOf target\tp50\tp99"}
	for _, row := range r.rows {
		multiple := row.rate() / f
		lines = append(lines, fmt.Sprintf("%s\t%10.0f\t%6.3f F\t%.2f F\t%8.0f%%\t%s\t%s", row.title, row.rate(),
			multiple, row.target, 100*multiple/row.target, millis(row.percentile(50)), millis(row.percentile(99))))
	}
	lines = append(append(lines, ""), r.results...)
	lines = append(lines,
		fmt.Sprintf("F\t%.0f/s, the mean of %.0f before and %.0f after (pgbench -S -M prepared -c %d)",
			f, r.fBefore, r.fAfter, connections),
		fmt.Sprintf("Load\t%d users, %d of them signed in, %d connections", r.users, r.accounts, connections),
		fmt.Sprintf("Server RSS\t%s idle after start, %s at peak before any login, not counting PostgreSQL",
			mebibytes(r.idleRSS), mebibytes(r.peakRSS)),
		fmt.Sprintf("Hardware\t%d cores (%s) and %s of memory, shared by the server, PostgreSQL and this driver",
			runtime.GOMAXPROCS(0), procField("/proc/cpuinfo", "model name"), mebibytes(procField("/proc/meminfo", "MemTotal"))),
		fmt.Sprintf("Software\t%s/%s, %s, PostgreSQL %s", runtime.GOOS, runtime.GOARCH, runtime.Version(), r.postgres),
	)
	if _, err := fmt.Fprintln(table, strings.Join(lines, "\n")); err != nil {
		return err
	}
	return table.Flush()
}

func millis(d time.Duration) string { return fmt.Sprintf("%.1f ms", d.Seconds()*1000) }

// mebibytes converts a size such as "2048 kB", and leaves other text as it is.
func mebibytes(size string) string {
	kib, err := strconv.Atoi(strings.TrimSuffix(size, " kB"))
	if err != nil {
		return size
	}
	return fmt.Sprintf("%d MiB", kib>>10)
}

// procField reads a "name: value" line of a file in /proc, which only Linux has.
func procField(path, name string) string {
	text, _ := os.ReadFile(path)
	for line := range strings.Lines(string(text)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
			return strings.TrimSpace(value)
		}
	}
	return "unknown"
}
