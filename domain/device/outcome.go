package device

import "time"

// Outcome is what became of a notification to one device.
type Outcome struct {
	// Failure says why the provider has not accepted it, and is empty if it has. It is safe to show.
	Failure string
	// TokenDead says that the push token will never work again.
	TokenDead bool
	// RetryAfter, unless zero, is how long the provider wants nothing more for the token.
	RetryAfter time.Duration
}

// SkipReason says why nothing is to be sent to the device, if there is a reason.
func (d Device) SkipReason(userAllows, hasProvider bool) string {
	switch {
	case !userAllows:
		return "The user has turned notifications off"
	case d.PushToken == "" || !d.PushEnabled:
		return "Endpoint disabled for device " + d.ID
	case !hasProvider:
		return "No push provider is configured: this client has no Firebase service account"
	}
	return ""
}
