package rig

import "testing"

// Outline returns the types of a stream's events, in order, straight from the event store.
func (s *Installation) Outline(t testing.TB, stream string) []string {
	t.Helper()
	db := s.Database(t)
	defer db.conn.Close(t.Context())
	return db.Column(`SELECT type FROM events WHERE stream = $1 ORDER BY version`, stream)
}
