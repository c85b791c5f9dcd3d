package userstream

import (
	"time"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/admission"
)

// A user weighs one for each value of their attributes, and one more for each bytesPerValue.
// One who weighs at most ordinaryWeight is not large, and none counts as more than maxWeight.
const bytesPerValue, ordinaryWeight, maxWeight = 256, 256, 10_000

// NewLargeWrites returns the semaphore that shares the projector's time among writes to large users.
// The projector rewrites the whole user, however little an event changes.
func NewLargeWrites() *admission.Semaphore {
	return admission.New(admission.Limits{
		Name: "writes to large users", Capacity: 2 * maxWeight, PerTenant: 1000, MaxQueue: 256, MaxWait: 10 * time.Second,
	})
}

// Weigh returns what a write to a user weighs, which is 0 unless they are large.
func Weigh(u user.User) int {
	weight := u.Attributes.CountValues() + u.Attributes.CountTextBytes()/bytesPerValue
	if weight <= ordinaryWeight {
		return 0
	}
	return min(weight, maxWeight)
}
