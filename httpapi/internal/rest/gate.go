package rest

const (
	mostInFlight = 512
	// mostBulky bounds the memory that files take while they are sealed and opened, and likewise that of batches.
	mostBulky = 8
	// mostHashing keeps a flood of passwords, which wait their turn, from taking every place.
	mostHashing = mostInFlight / 2
)

// gate lets so many in at once. Any more are refused, not queued.
type gate chan struct{}

func (g gate) enter() bool {
	select {
	case g <- struct{}{}:
		return true
	default:
		return false
	}
}

func (g gate) leave() { <-g }

// inside runs work in one of the gate's places. A nil gate has no limit.
func (g gate) inside(work func() error) error {
	if g != nil {
		if !g.enter() {
			return errOverloaded
		}
		defer g.leave()
	}
	return work()
}

// inPlace runs work that waits for no client, as one of the requests being handled.
func (s *Server) inPlace(route *Route, work func() error) error {
	return s.hashing.onlyIf(route.HashesPassword).inside(func() error { return s.inFlight.inside(work) })
}

func (s *Server) gateForBulk(route *Route) gate {
	if route.Batch {
		return s.batches
	}
	return s.bulky.onlyIf(route.TransfersFile)
}

func (g gate) onlyIf(applies bool) gate {
	if applies {
		return g
	}
	return nil
}
