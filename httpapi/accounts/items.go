package accounts

import (
	"errors"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

func readName(_ *rest.Request, f *input.Fields) func(account.Name) account.Name {
	kind, name, language := input.Text(f, "type", user.ParseTag), line(f, "name"), input.Text(f, "language", domain.ParseLanguageTag)
	return func(n account.Name) account.Name {
		return account.Name{Type: kind.Apply(n.Type), Name: name.Apply(n.Name), Language: language.Apply(n.Language)}
	}
}

func readIdentification(r *rest.Request, f *input.Fields) func(account.Identification) account.Identification {
	ownScan := func(id string) (account.Scan, error) {
		if _, err := r.Me.Document(id); err != nil {
			return account.Scan{}, errors.New("must be the id of a document that you have uploaded")
		}
		return account.Scan{UserID: r.Me.ID, DocumentID: id}, nil
	}
	kind, issuer, number := input.Text(f, "type", user.ParseTag), line(f, "issuer"), line(f, "number")
	issued, expires := input.Text(f, "issued", input.Day), input.Text(f, "expires", input.Day)
	image, proof := input.Text(f, "image", ownScan), input.Text(f, "proof", ownScan)
	return func(i account.Identification) account.Identification {
		return account.Identification{
			Type: kind.Apply(i.Type), Issuer: issuer.Apply(i.Issuer), Number: number.Apply(i.Number),
			Issued: issued.Apply(i.Issued), Expires: expires.Apply(i.Expires), Image: image.Apply(i.Image), Proof: proof.Apply(i.Proof),
		}
	}
}

func readLocation(_ *rest.Request, f *input.Fields) func(account.Location) account.Location {
	kind, label, address := input.Text(f, "type", user.ParseTag), line(f, "label"), line(f, "address")
	city, region, postalCode, country := line(f, "city"), line(f, "region"), line(f, "postalCode"), line(f, "country")
	latitude, longitude := input.Number(f, "latitude", account.ParseDegrees(90)), input.Number(f, "longitude", account.ParseDegrees(180))
	return func(l account.Location) account.Location {
		return account.Location{
			Type: kind.Apply(l.Type), Label: label.Apply(l.Label), Address: address.Apply(l.Address),
			City: city.Apply(l.City), Region: region.Apply(l.Region), PostalCode: postalCode.Apply(l.PostalCode), Country: country.Apply(l.Country),
			Latitude: latitude.Apply(l.Latitude), Longitude: longitude.Apply(l.Longitude),
		}
	}
}

func line(f *input.Fields, name string) domain.Change[string] {
	return input.Text(f, name, account.ParseLine)
}
