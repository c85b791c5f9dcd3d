package group

// Created opens a group's history.
type Created struct {
	Kind    Kind    `json:"kind"`
	Details Details `json:"details,omitzero"`
}

// Changed replaces the group's details.
type Changed struct {
	To Details `json:"to"`
}

// Deleted ends the group.
type Deleted struct{}

func (Created) EventName() string { return "group.created" }
func (Changed) EventName() string { return "group.changed" }
func (Deleted) EventName() string { return "group.deleted" }
