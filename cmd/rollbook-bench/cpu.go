package main

import (
	"time"

	"github.com/prometheus/procfs"
)

// clockTick is the unit of the times in /proc.
const clockTick = 10 * time.Millisecond

// cpuTime is the processor time that a server and its PostgreSQL have used.
type cpuTime struct{ server, database time.Duration }

func (t cpuTime) plus(u cpuTime) cpuTime {
	return cpuTime{t.server + u.server, t.database + u.database}
}

func (t cpuTime) minus(u cpuTime) cpuTime {
	return cpuTime{t.server - u.server, t.database - u.database}
}

// cpuTime reads /proc, so it is zero on other systems than Linux.
func (s *server) cpuTime() (used cpuTime) {
	postmaster, _ := s.database.postmaster()
	processes, _ := procfs.AllProcs()
	for _, process := range processes {
		stat, err := process.Stat()
		own := time.Duration(stat.UTime+stat.STime) * clockTick
		switch {
		case err != nil: // It has exited meanwhile.
		case stat.PID == s.pid():
			used.server = own
		case stat.PID == postmaster, stat.PPID == postmaster:
			exitedChildren := time.Duration(stat.CUTime+stat.CSTime) * clockTick
			used.database += own + exitedChildren
		}
	}
	return used
}
