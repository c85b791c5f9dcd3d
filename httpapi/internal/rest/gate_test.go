package rest

import (
	"errors"
	"testing"
)

func TestImportsAndFilesTakeNoPlacesFromEachOther(t *testing.T) {
	file, batch := &Route{TransfersFile: true}, &Route{Batch: true}
	for _, routes := range [][2]*Route{{file, batch}, {batch, file}} {
		s, full, other := NewServer(Config{}), routes[0], routes[1]
		for range mostBulky {
			s.gateForBulk(full).enter()
		}
		work := func() error { return nil }
		if err := s.gateForBulk(full).inside(work); !errors.Is(err, errOverloaded) {
			t.Errorf("one too many of %+v got %v", full, err)
		}
		if err := s.gateForBulk(other).inside(work); err != nil {
			t.Errorf("beside them, %+v got %v", other, err)
		}
	}
}
