package webhook

// Created adds an endpoint. Its secret is sealed once more, under the master key.
type Created struct {
	ID           string   `json:"id"`
	Settings     Settings `json:"settings"`
	SealedSecret []byte   `json:"sealedSecret"`
}

// Changed replaces an endpoint's settings.
type Changed struct {
	ID string   `json:"id"`
	To Settings `json:"to"`
}

// SecretRotated gives an endpoint a new secret, sealed as its first was.
type SecretRotated struct {
	ID           string `json:"id"`
	SealedSecret []byte `json:"sealedSecret"`
	// OverlapSeconds is how long the earlier secrets go on signing, at most.
	OverlapSeconds int `json:"overlapSeconds"`
}

// OldSecretsRevoked leaves an endpoint only its newest secret.
type OldSecretsRevoked struct {
	ID string `json:"id"`
}

// Deleted ends an endpoint.
type Deleted struct {
	ID string `json:"id"`
}

func (Created) EventName() string           { return "webhook.created" }
func (Changed) EventName() string           { return "webhook.changed" }
func (SecretRotated) EventName() string     { return "webhook.secret_rotated" }
func (OldSecretsRevoked) EventName() string { return "webhook.old_secrets_revoked" }
func (Deleted) EventName() string           { return "webhook.deleted" }
