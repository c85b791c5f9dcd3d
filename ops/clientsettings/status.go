package clientsettings

import "fmt"

// Status is the part of a client that says whether it is served.
type Status struct {
	Suspended bool
	Deletion  struct {
		Finished  bool
		UsersLeft *int
	}
}

// Text returns the status in a few words.
func (s Status) Text() string {
	switch {
	case s.Deletion.Finished:
		return "deleted"
	case s.Deletion.UsersLeft != nil:
		return fmt.Sprintf("being deleted, users left: %d", *s.Deletion.UsersLeft)
	case s.Suspended:
		return "suspended"
	}
	return "active"
}
