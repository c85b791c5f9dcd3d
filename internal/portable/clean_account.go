package portable

import (
	"errors"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
)

func (c cleaner) account(a *Account) {
	text(c, "type", &a.Type, account.ParseWord[account.Type])
	text(c, "status", &a.Status, account.ParseStatus)
	parseValue(c, "flags", &a.Flags, false, account.ParseFlags)
	text(c, "legalName", &a.LegalName, account.ParseLine)
	parseValue(c, "languages", &a.Languages, false, account.ParseLanguages)
	parseValue(c, "contacts", &a.Contacts, false, account.ParseContacts)
	each(c, "contacts", a.Contacts, cleaner.contact)
	each(c, "names", a.Names, entry(cleaner.name))
	each(c, "identifications", a.Identifications, entry(cleaner.identification))
	each(c, "locations", a.Locations, entry(cleaner.location))
}

func (c cleaner) contact(contact *account.Contact) {
	required(c, "type", &contact.Type, account.ParseWord[string])
	text(c, "value", &contact.Value, account.ParseLine)
	text(c, "label", &contact.Label, account.ParseLine)
}

func entry[T any](item func(cleaner, *T)) func(cleaner, *account.Entry[T]) {
	return func(c cleaner, e *account.Entry[T]) {
		required(c, "id", &e.ID, parseID)
		item(c.in("item"), &e.Item)
		c.time("createdAt", &e.CreatedAt)
		c.time("reviewedAt", &e.ReviewedAt)
		if e.Review != (account.Review{}) {
			required(c, "review.verdict", &e.Review.Verdict, account.ParseVerdict)
			text(c, "review.source", &e.Review.Source, account.ParseLine)
			text(c, "review.reference", &e.Review.Reference, account.ParseLine)
		}
	}
}

func (c cleaner) name(n *account.Name) {
	text(c, "type", &n.Type, user.ParseTag)
	text(c, "name", &n.Name, account.ParseLine)
	text(c, "language", &n.Language, domain.ParseLanguageTag)
}

func (c cleaner) identification(i *account.Identification) {
	text(c, "type", &i.Type, user.ParseTag)
	text(c, "issuer", &i.Issuer, account.ParseLine)
	text(c, "number", &i.Number, account.ParseLine)
	text(c, "issued", (*user.Date)(&i.Issued), user.ParseDate)
	text(c, "expires", (*user.Date)(&i.Expires), user.ParseDate)
	if i.Image != (account.Scan{}) || i.Proof != (account.Scan{}) {
		c.addProblem("image", errors.New("and proof cannot be imported, as uploaded files move only by backup"))
	}
}

func (c cleaner) location(l *account.Location) {
	text(c, "type", &l.Type, user.ParseTag)
	text(c, "label", &l.Label, account.ParseLine)
	text(c, "address", &l.Address, account.ParseLine)
	text(c, "city", &l.City, account.ParseLine)
	text(c, "region", &l.Region, account.ParseLine)
	text(c, "postalCode", &l.PostalCode, account.ParseLine)
	text(c, "country", &l.Country, account.ParseLine)
	parseValue(c, "latitude", &l.Latitude, l.Latitude == "", account.ParseDegrees(90))
	parseValue(c, "longitude", &l.Longitude, l.Longitude == "", account.ParseDegrees(180))
}
