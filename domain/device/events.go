package device

// Keys are keyed hashes of a device's id and of its push token, if it has one.
type Keys struct {
	Device string `json:"device"`
	Token  string `json:"token,omitzero"`
}

// Claimed takes a device and a push token from earlier registrations. It is not sealed, so that
// they stay taken in a replay after the claimant's erasure.
type Claimed struct {
	Keys Keys `json:"keys"`
}

// Registered attaches a device to a sign-in.
type Registered struct {
	UserID        string `json:"userId"`
	SessionID     string `json:"sessionId"`
	Device        Device `json:"device"`
	Keys          Keys   `json:"keys"`
	CertificateID string `json:"certificateId"`
}

// TokenDropped says that the registration's push token is dead.
type TokenDropped struct{}

func (Claimed) EventName() string      { return "device.claimed" }
func (Registered) EventName() string   { return "device.registered" }
func (TokenDropped) EventName() string { return "device.token_dropped" }
