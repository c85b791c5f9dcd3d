// Package feedindex holds what the projection that writes the feed and the queries that read it must agree on.
package feedindex

// IsLandmark is the SQL condition that picks one of the feed's events in 64, at random. Only those are
// indexed by time: a query for a span of time starts at the landmark before it, and ends at the one after.
const IsLandmark = `get_byte(hash, 0) < 4`
