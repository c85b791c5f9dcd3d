package input

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/internal/timezone"
)

// AccountDetails reads the details of an account, which users and partners spell alike.
func AccountDetails(f *Fields) account.DetailsPatch {
	f.Describe(schema.MergePatch)
	return account.DetailsPatch{
		BasicsPatch: account.BasicsPatch{
			Name:        Text(f, "name", user.ParseDisplayName),
			Timezone:    Text(f, "timezone", timezone.Parse, schema.Doc("An IANA time zone.")),
			BirthDate:   Text(f, "birthDate", Day, schema.Date),
			PhoneNumber: Text(f, "phoneNumber", user.ParsePhoneNumber),
		},
		LegalName: Text(f, "legalName", account.ParseLine, schema.Line),
		Languages: Texts(f, "languages", account.ParseLanguages, schema.MaxItems(20)),
		Contacts:  Objects(f, "contactDetails", readContact, account.ParseContacts, schema.MaxItems(20)),
	}
}

func readContact(f *Fields) account.Contact {
	f.Describe(schema.Named("Contact"))
	return account.Contact{
		Type:  Required(f, "type", account.ParseWord[string], schema.Doc("Such as email or phone.")),
		Value: Required(f, "value", account.ParseLine, schema.Line),
		Label: Text(f, "label", account.ParseLine, schema.Line).Value(),
	}
}

// Day is the parser of a date that is kept as text.
func Day(s string) (string, error) {
	day, err := user.ParseDate(s)
	return string(day), err
}

// ReadRole reads the body of a grant. The role is empty if none is given.
func ReadRole(f *Fields) domain.Role {
	f.Describe(schema.Named("NewGrant"),
		schema.Doc("Without a role, a new grantee is a member, and one who has a role keeps it."))
	return Text(f, "role", domain.ParseRole).Value()
}

// Invitation is whom to invite to an organisation. The role is empty if none is given.
type Invitation struct {
	Email user.Email
	Role  domain.Role
}

// ReadInvitation reads an Invitation.
func ReadInvitation(f *Fields) Invitation {
	return Invitation{
		Email: Required(f, "email", user.ParseEmail, schema.Email),
		Role:  Text(f, "role", domain.ParseRole, schema.Default("member")).Value(),
	}
}

// AccountName reads the text that a list of shared accounts is searched by.
func AccountName(q *Query) string {
	return Param(q, "name", "", user.ParseDisplayName,
		schema.Doc("Only organisations whose name contains this, without regard to case or accents."))
}

// Standing reads a change to what only a partner sets on an account.
func Standing(f *Fields) account.StandingPatch {
	f.Describe(schema.MergePatch, schema.Field("status", schema.Like[account.Status]))
	return account.StandingPatch{
		Type:     Text(f, "type", account.ParseWord[account.Type]),
		Status:   Text(f, "status", account.ParseStatus),
		Verified: Bool(f, "verified"),
		Flags:    Texts(f, "flags", account.ParseFlags, schema.MaxItems(50)),
	}
}

// NewAccount is a shared account that a partner opens.
type NewAccount struct {
	Owner   string
	Type    account.Type
	Details account.DetailsPatch
}

// ReadNewAccount reads a NewAccount.
func ReadNewAccount(f *Fields) NewAccount {
	owner := Required(f, "ownerId", NotBlank)
	n := ReadOwnNewAccount(f)
	n.Owner = owner
	return n
}

// ReadOwnNewAccount reads a NewAccount that the caller is to own, and so leaves Owner empty.
func ReadOwnNewAccount(f *Fields) NewAccount {
	accountType := Text(f, "type", account.ParseWord[account.Type], schema.NotNull, schema.Default("organization"),
		schema.Doc("organization, or one of the client's types that do not sign in."))
	return NewAccount{Type: accountType.Value(), Details: AccountDetails(f)}
}
