package account

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/rollbook/rollbook/domain"
)

const maxLanguages, maxContacts = 20, 20

// Details describes an account.
type Details struct {
	Basics
	LegalName string    `json:"legalName,omitzero"`
	Languages []string  `json:"languages,omitempty"`
	Contacts  []Contact `json:"contacts,omitempty"`
}

// Basics are the details that a user has anyway. Only a shared account stores them here.
type Basics struct {
	Name        string `json:"name,omitzero"`
	Timezone    string `json:"timezone,omitzero"`
	BirthDate   string `json:"birthDate,omitzero"`
	PhoneNumber string `json:"phoneNumber,omitzero"`
}

// Contact is a way of reaching an account's holder. None of them signs anyone in.
type Contact struct {
	Type  string `json:"type"`
	Value string `json:"value"`
	Label string `json:"label,omitzero"`
}

// ParseContacts bounds a list of contacts.
func ParseContacts(contacts []Contact) ([]Contact, error) {
	if len(contacts) > maxContacts {
		return nil, fmt.Errorf("must hold at most %d contacts", maxContacts)
	}
	return contacts, nil
}

// ParseLanguages accepts BCP 47 tags in any case, and keeps their order.
func ParseLanguages(list []string) (tags []string, _ error) {
	if len(list) > maxLanguages {
		return nil, fmt.Errorf("must hold at most %d languages", maxLanguages)
	}
	for _, s := range list {
		tag, err := domain.ParseLanguageTag(s)
		if err != nil || tag == "" {
			return nil, errors.New("must hold language tags, such as en or zh-HK")
		}
		if !slices.Contains(tags, tag) {
			tags = append(tags, tag)
		}
	}
	return tags, nil
}

// ParseLine accepts one of the short texts that describe an account.
func ParseLine(s string) (string, error) { return domain.ParseText(s, 255) }

// DetailsChanged replaces an account's details.
type DetailsChanged struct {
	To Details `json:"to"`
}

func (DetailsChanged) EventName() string { return "account.details_changed" }

func (e DetailsChanged) applyTo(a *Account, at domain.Stamp) { a.Details, a.UpdatedAt = e.To, at.Time }

// BasicsPatch changes Basics.
type BasicsPatch struct {
	Name, Timezone, BirthDate, PhoneNumber domain.Change[string]
}

// DetailsPatch changes Details.
type DetailsPatch struct {
	BasicsPatch
	LegalName domain.Change[string]
	Languages domain.Change[[]string]
	Contacts  domain.Change[[]Contact]
}

// RequiredRole returns the least role that may apply the patch.
func (p DetailsPatch) RequiredRole() domain.Role {
	if p.Contacts.Given() || p.PhoneNumber.Given() {
		return domain.RoleOwner
	}
	return domain.RoleAdmin
}

// Describe changes the account's details.
func (a Account) Describe(p DetailsPatch) ([]domain.Event, error) {
	from := a.Details
	to := Details{
		Basics: Basics{
			Name: p.Name.Apply(from.Name), Timezone: p.Timezone.Apply(from.Timezone),
			BirthDate: p.BirthDate.Apply(from.BirthDate), PhoneNumber: p.PhoneNumber.Apply(from.PhoneNumber),
		},
		LegalName: p.LegalName.Apply(from.LegalName),
		Languages: p.Languages.Apply(from.Languages),
		Contacts:  p.Contacts.Apply(from.Contacts),
	}
	if reflect.DeepEqual(to, from) {
		return nil, nil
	}
	return []domain.Event{DetailsChanged{To: to}}, nil
}

// VisibleTo returns the account without what a role may not see.
func (a Account) VisibleTo(role domain.Role) Account {
	if role != domain.RoleOwner {
		a.Details.Contacts, a.Details.PhoneNumber, a.Identifications = nil, "", nil
	}
	return a
}
