package accounts

import (
	"errors"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

func readName(_ *rest.Request, f *input.Fields) func(account.Name) account.Name {
	f.Describe(schema.Doc("A name needs name."))
	kind := input.Text(f, "type", user.ParseTag, schema.Doc("Such as legal, nickname or maiden."))
	name := line(f, "name")
	language := input.Text(f, "language", domain.ParseLanguageTag)
	return func(n account.Name) account.Name {
		return account.Name{Type: kind.Apply(n.Type), Name: name.Apply(n.Name), Language: language.Apply(n.Language)}
	}
}

func readIdentification(r *rest.Request, f *input.Fields) func(account.Identification) account.Identification {
	f.Describe(schema.Doc("An identification needs type and number."))
	scanDoc := schema.Doc("The id of a document that the caller has uploaded.")
	ownScan := func(id string) (account.Scan, error) {
		if _, err := r.Me.Document(id); err != nil {
			return account.Scan{}, errors.New("must be the id of a document that you have uploaded")
		}
		return account.Scan{UserID: r.Me.ID, DocumentID: id}, nil
	}
	kind := input.Text(f, "type", user.ParseTag, schema.Doc("Such as passport or licence."))
	issuer := line(f, "issuer")
	number := line(f, "number")
	issued := input.Text(f, "issued", input.Day, schema.Date)
	expires := input.Text(f, "expires", input.Day, schema.Date)
	image := input.Text(f, "image", ownScan, scanDoc)
	proof := input.Text(f, "proof", ownScan, scanDoc)
	return func(i account.Identification) account.Identification {
		return account.Identification{
			Type: kind.Apply(i.Type), Issuer: issuer.Apply(i.Issuer), Number: number.Apply(i.Number),
			Issued:  issued.Apply(i.Issued),
			Expires: expires.Apply(i.Expires),
			Image:   image.Apply(i.Image),
			Proof:   proof.Apply(i.Proof),
		}
	}
}

func readLocation(_ *rest.Request, f *input.Fields) func(account.Location) account.Location {
	f.Describe(schema.Doc("A location needs something besides its type."))
	kind := input.Text(f, "type", user.ParseTag, schema.Doc("Such as home or billing."))
	label := line(f, "label")
	address := line(f, "address")
	city := line(f, "city")
	region := line(f, "region")
	postalCode := line(f, "postalCode")
	country := line(f, "country")
	latitude := input.Number(f, "latitude", account.ParseDegrees(90), schema.Format("double"), schema.Range(-90, 90))
	longitude := input.Number(f, "longitude", account.ParseDegrees(180), schema.Format("double"), schema.Range(-180, 180))
	return func(l account.Location) account.Location {
		return account.Location{
			Type: kind.Apply(l.Type), Label: label.Apply(l.Label), Address: address.Apply(l.Address),
			City:       city.Apply(l.City),
			Region:     region.Apply(l.Region),
			PostalCode: postalCode.Apply(l.PostalCode),
			Country:    country.Apply(l.Country),
			Latitude:   latitude.Apply(l.Latitude), Longitude: longitude.Apply(l.Longitude),
		}
	}
}

func line(f *input.Fields, name string) domain.Change[string] {
	return input.Text(f, name, account.ParseLine, schema.Line)
}
