package app

// Created registers an app. Only a confidential one has a secret.
type Created struct {
	ID         string   `json:"id"`
	Kind       Kind     `json:"kind"`
	Settings   Settings `json:"settings"`
	SecretHash string   `json:"secretHash,omitzero"`
}

// Changed replaces an app's settings.
type Changed struct {
	ID string   `json:"id"`
	To Settings `json:"to"`
}

// SecretRotated gives an app a new secret. The earlier ones work for OverlapSeconds more at most.
type SecretRotated struct {
	ID             string `json:"id"`
	SecretHash     string `json:"secretHash"`
	OverlapSeconds int    `json:"overlapSeconds"`
}

// OldSecretsRevoked ends all of an app's secrets but the newest.
type OldSecretsRevoked struct {
	ID string `json:"id"`
}

// Deleted ends an app.
type Deleted struct {
	ID string `json:"id"`
}

func (Created) EventName() string           { return "app.created" }
func (Changed) EventName() string           { return "app.changed" }
func (SecretRotated) EventName() string     { return "app.secret_rotated" }
func (OldSecretsRevoked) EventName() string { return "app.old_secrets_revoked" }
func (Deleted) EventName() string           { return "app.deleted" }
