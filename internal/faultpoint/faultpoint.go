// Package faultpoint names bugs that a test build can switch on, to show that the chaos tests detect them.
// They exist only in a binary built with the tag "faultpoints". In any other, Enabled is always false.
package faultpoint

// BuildTag compiles the fault points in, and EnvVar then names the one that is enabled.
const (
	BuildTag = "faultpoints"
	EnvVar   = "ROLLBOOK_TEST_FAULT_POINT"
)

// Point is a deliberate bug.
type Point string

// The fault points.
const (
	SkipProjectionWait   Point = "skip-projection-wait"   // a write returns before reads show it
	IgnoreIdempotencyKey Point = "ignore-idempotency-key" // a retry runs as a new request
	AsyncCommit          Point = "async-commit"           // a commit does not wait for the disk
	KeepOldClaims        Point = "keep-old-claims"        // a changed email is not claimed
	RevokeLastOwner      Point = "revoke-last-owner"      // an organisation's last owner may be removed
)
