package input

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/timezone"
)

// AccountDetails reads the details of an account, which users and partners spell alike.
func AccountDetails(f *Fields) account.DetailsPatch {
	return account.DetailsPatch{
		BasicsPatch: account.BasicsPatch{
			Name:        Text(f, "name", user.ParseDisplayName),
			Timezone:    Text(f, "timezone", timezone.Parse),
			BirthDate:   Text(f, "birthDate", Day),
			PhoneNumber: Text(f, "phoneNumber", user.ParsePhoneNumber),
		},
		LegalName: Text(f, "legalName", account.ParseLine),
		Languages: Texts(f, "languages", account.ParseLanguages),
		Contacts:  Objects(f, "contactDetails", readContact, account.ParseContacts),
	}
}

func readContact(f *Fields) account.Contact {
	return account.Contact{
		Type:  Required(f, "type", account.ParseWord[string]),
		Value: Required(f, "value", account.ParseLine),
		Label: Text(f, "label", account.ParseLine).Value(),
	}
}

// Day is the parser of a date that is kept as text.
func Day(s string) (string, error) {
	day, err := user.ParseDate(s)
	return string(day), err
}

// ReadRole reads the body of a grant, which may be left out. The role is empty if none is given.
func ReadRole(body []byte) (domain.Role, error) {
	return ReadOptional(body, func(f *Fields) domain.Role { return Text(f, "role", domain.ParseRole).Value() })
}

// Standing reads a change to what only a partner sets on an account.
func Standing(f *Fields) account.StandingPatch {
	return account.StandingPatch{
		Type:     Text(f, "type", account.ParseWord[account.Type]),
		Status:   Text(f, "status", account.ParseStatus),
		Verified: Bool(f, "verified"),
		Flags:    Texts(f, "flags", account.ParseFlags),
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
	return NewAccount{Owner: Required(f, "ownerId", NotBlank), Type: Text(f, "type", account.ParseWord[account.Type]).Value(), Details: AccountDetails(f)}
}
