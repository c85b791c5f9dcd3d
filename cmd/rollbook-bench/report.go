package main

import (
	"context"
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
	// contenders holds the build that is measured, and then any that it is compared with.
	contenders []*contender
	rows       []row
	postgres   string
}

// row holds each contender's passes of a scenario.
type row struct {
	scenario
	measured []passes
}

func (r *report) measure(ctx context.Context, o options) (err error) {
	for _, s := range scenarios {
		if !o.wants(s.name) {
			continue
		}
		measured, err := alternate(ctx, o, s, r.contenders)
		if err != nil {
			return err
		}
		r.rows = append(r.rows, row{s, measured})
	}
	for _, c := range r.contenders {
		c.peakRSS = procField(c.server.statusPath(), "VmHWM")
		// A comparison runs only the experiments that are named, as an earlier release may lack what they use.
		if o.Against != "" && len(o.Only) == 0 {
			continue
		}
		if err := c.runExperiments(ctx, o); err != nil {
			return err
		}
	}
	r.postgres, err = r.contenders[0].server.database.version(ctx)
	return err
}

func (r *report) print(out io.Writer) error {
	header := "Operation\tPer second\tp50\tp99\tCPU of server + PostgreSQL"
	if len(r.contenders) > 1 {
		header += "\t" + r.contenders[1].name + "\tIts CPU\tRatio\tSpread"
	}
	lines := []string{"", header}
	for _, row := range r.rows {
		lines = append(lines, strings.Join(row.cells(), "\t"))
	}
	for _, c := range r.contenders {
		lines = append(append(lines, "", "Of "+c.name), c.results...)
		lines = append(lines,
			fmt.Sprintf("Disk\t%d bytes for each of %d users, %d of them signed in",
				c.bytesPerUser, len(c.users.members), len(c.users.accounts)),
			fmt.Sprintf("Server RSS\t%s idle after start, %s at peak before any login, %s at peak in all",
				mebibytes(c.idleRSS), mebibytes(c.peakRSS), mebibytes(procField(c.server.statusPath(), "VmHWM"))))
	}
	lines = append(lines, "",
		fmt.Sprintf("Hardware\t%d cores (%s) and %s of memory, shared by the server, PostgreSQL and this driver",
			runtime.GOMAXPROCS(0), procField("/proc/cpuinfo", "model name"), mebibytes(procField("/proc/meminfo", "MemTotal"))),
		fmt.Sprintf("Software\t%s/%s, %s, PostgreSQL %s", runtime.GOOS, runtime.GOARCH, runtime.Version(), r.postgres),
	)
	return printTable(out, lines)
}

// printTable aligns lines whose cells are separated by tabs.
func printTable(out io.Writer, lines []string) error {
	table := tabwriter.NewWriter(out, 0, 0, 3, ' ', 0)
	if _, err := fmt.Fprintln(table, strings.Join(lines, "\n")); err != nil {
		return err
	}
	return table.Flush()
}

// cells gives the first contender's figures. With a second, the median ratio of the passes and its range follow.
func (r row) cells() []string {
	ours := r.measured[0].total()
	cells := []string{
		r.title, fmt.Sprintf("%.0f", ours.rate()), millis(ours.percentile(50)), millis(ours.percentile(99)), ours.cpuEach(),
	}
	if len(r.measured) == 1 {
		return cells
	}
	theirs, ratios := r.measured[1].total(), r.measured[0].ratios(r.measured[1])
	last := len(ratios) - 1
	median := (ratios[last/2] + ratios[(last+1)/2]) / 2
	return append(cells, fmt.Sprintf("%.0f", theirs.rate()), theirs.cpuEach(),
		fmt.Sprintf("%.2f", median), fmt.Sprintf("%.2f to %.2f", ratios[0], ratios[last]))
}

func (p pass) cpuEach() string {
	count := int64(len(p.latencies))
	return fmt.Sprintf("%d + %d µs", p.cpu.server.Microseconds()/count, p.cpu.database.Microseconds()/count)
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
