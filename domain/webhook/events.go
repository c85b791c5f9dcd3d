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

// Deleted ends an endpoint.
type Deleted struct {
	ID string `json:"id"`
}

func (Created) EventName() string { return "webhook.created" }
func (Changed) EventName() string { return "webhook.changed" }
func (Deleted) EventName() string { return "webhook.deleted" }
