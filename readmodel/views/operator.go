package views

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/operator"
	"github.com/rollbook/rollbook/domain/user"
)

// Operator is a person who signs in to the console by name.
type Operator struct {
	ID      string              `json:"operatorId"`
	Email   string              `json:"email"`
	Name    string              `json:"name,omitzero"`
	Role    domain.OperatorRole `json:"role"`
	Clients []string            `json:"clients,omitempty" doc:"Absent if the role holds in all clients."`
	// Enrolled is false until the first sign-in, and again after a reset of the factors.
	Enrolled  bool `json:"enrolled" doc:"Whether they have a second factor."`
	CreatedAt Time `json:"createdAt"`
}

// NewOperator shows a user of the operators' tenant.
func NewOperator(id string, u user.User) Operator {
	o := operator.Of(u)
	return Operator{
		ID: id, Email: o.Email, Name: o.Name, Role: o.Role, Clients: o.Tenants,
		Enrolled: u.Factors.Any(), CreatedAt: Time{Time: u.CreatedAt},
	}
}
