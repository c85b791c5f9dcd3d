package session

import "time"

// Started opens a session.
type Started struct {
	UserID string `json:"userId"`
	// UserRevision is the revision of the user whom the credential was checked against.
	UserRevision int64     `json:"userRevision"`
	Kind         Kind      `json:"kind"`
	AuthType     AuthType  `json:"authType"`
	Device       Device    `json:"device,omitzero"`
	SecretHash   string    `json:"secretHash,omitzero"`
	ExpiresAt    time.Time `json:"expiresAt"`
	Proof        Proof     `json:"proof,omitzero"`
}

// Proven replaces a session's proof, after it has passed a factor or its user has signed in again.
type Proven struct {
	Proof Proof `json:"proof"`
}

// Extended moves a session's expiry.
type Extended struct {
	To time.Time `json:"to"`
}

// Ended signs the user out of the session.
type Ended struct{}

func (Started) EventName() string  { return "session.started" }
func (Proven) EventName() string   { return "session.proven" }
func (Extended) EventName() string { return "session.extended" }
func (Ended) EventName() string    { return "session.ended" }
