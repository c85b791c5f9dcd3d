package input

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/operator"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

// NewOperator reads an operator who is being added.
func NewOperator(f *Fields) operator.New {
	f.Require("role")
	return operator.New{
		Email:  Required(f, "email", user.ParseEmail, schema.Email),
		Name:   Text(f, "name", user.ParseName, schema.Doc("They can change it on their account page.")).Value(),
		Access: OperatorPatch(f),
	}
}

// OperatorPatch reads the access of an operator, new or not.
func OperatorPatch(f *Fields) operator.Patch {
	return operator.Patch{
		Role: Text(f, "role", domain.ParseOperatorRole),
		Tenants: Texts(f, "clients", operator.ParseTenants, schema.MaxItems(operator.MaxTenants),
			schema.Doc("Limits the role to these clients. With null, it holds in all.")),
	}
}
