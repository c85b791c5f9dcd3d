package importfile

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

// field is a part of a user that files spell in several ways.
type field struct {
	name string
	// spellings are in the form that spelling returns. If a row has several, the earliest is the field and the others are attributes.
	spellings string
	// identifies marks the fields of which a header needs one.
	identifies bool
	set        func(d *draft, value any) error
}

var fields = []*field{
	{name: "uid", spellings: "uid localid userid id uuid", set: setID},
	{name: "email", identifies: true, spellings: "email emailaddress mail useremail primaryemail emailid emailadresse mailadresse " +
		"adresseemail courriel correo correoelectrónico",
		set: func(d *draft, value any) error { return setText(&d.Email, value) }},
	{name: "emailVerified", spellings: "emailverified isemailverified emailconfirmed verified isverified",
		set: func(d *draft, value any) (err error) { d.EmailVerified, err = parseFlag(value); return err }},
	{name: "disabled", spellings: "disabled isdisabled blocked isblocked", set: setDisabled(true)},
	{name: "enabled", spellings: "enabled isenabled isactive", set: setDisabled(false)},
	{name: "passwordHash", spellings: "passwordhash hashedpassword encryptedpassword passworddigest", set: setPasswordHash},
	{name: "password", spellings: "password passwd pwd passwort motdepasse contraseña", set: setPassword},
	{name: "createdAt", spellings: "createdat createdtimestamp created createdon createddate datecreated creationdate creationtime datejoined",
		set: func(d *draft, value any) (err error) { d.CreatedAt, err = d.dates.instant(value, d.notes); return err }},
	{name: "lastSignInAt", spellings: "lastsigninat lastsignedinat lastsignin lastsignintime lastloginat lastlogin",
		set: func(d *draft, value any) (err error) {
			d.LastSignInAt, err = d.dates.instant(value, d.notes)
			return err
		}},
	{name: "username", identifies: true, spellings: "username benutzername",
		set: func(d *draft, value any) error { return setIfValid(&d.Username, value, user.ParseUsername) }},
	{name: "displayName", spellings: "displayname fullname name",
		set: func(d *draft, value any) error { return setIfValid(&d.DisplayName, value, anyText) }},
	{name: "firstName", spellings: "firstname givenname forename first fname vorname prénom prenom",
		set: func(d *draft, value any) error { return setIfValid(&d.info.FirstName, value, anyText) }},
	{name: "lastName", spellings: "lastname familyname surname last lname nachname nom",
		set: func(d *draft, value any) error { return setIfValid(&d.info.LastName, value, anyText) }},
	{name: "phoneNumber", identifies: true, spellings: "phonenumber phone telephone tel mobile mobilephone mobilenumber cellphone telefon téléphone",
		set: setPhoneNumber},
	{name: "photoURL", spellings: "photourl picture photo avatarurl avatar",
		set: func(d *draft, value any) error { return setIfValid(&d.PhotoURL, value, user.ParsePhotoURL) }},
	{name: "locale", spellings: "locale",
		set: func(d *draft, value any) error { return setIfValid(&d.Locale, value, user.ParseLocale) }},
	{name: "gender", spellings: "gender sex",
		set: func(d *draft, value any) error { return setIfValid(&d.info.Gender, value, parseGender) }},
	{name: "birthDate", spellings: "birthdate dateofbirth dob birthday geburtsdatum datedenaissance",
		set: func(d *draft, value any) (err error) { d.info.BirthDate, err = d.dates.day(value, d.notes); return err }},
	{name: "attributes", spellings: "attributes customattributes", set: setAttributes},
}

// spelling reduces a name to its letters and digits, in lower case: "E-Mail Address" is emailaddress.
func spelling(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, domain.Fold(name))
}

// meaning is the field that a name stands for. The lower its rank, the surer that is.
type meaning struct {
	field *field
	rank  int
}

// columns tells what the columns of a table, or the keys of a document, mean.
type columns struct {
	usual map[string]meaning
	// chosen holds what --column says, by folded name. An attribute has no field.
	chosen map[string]*field
}

func newColumns(choices map[string]string) (columns, error) {
	c := columns{usual: map[string]meaning{}, chosen: map[string]*field{}}
	var names []string
	for _, f := range fields {
		names = append(names, f.name)
		for rank, name := range strings.Fields(f.spellings) {
			c.usual[name] = meaning{f, rank}
		}
	}
	for name, choice := range choices {
		meant, ok := c.usual[spelling(choice)]
		if !ok && spelling(choice) != "attribute" {
			return c, fmt.Errorf("--column must end in =attribute or in one of %s, not %q", strings.Join(names, ", "), choice)
		}
		c.chosen[domain.Fold(strings.TrimSpace(name))] = meant.field
	}
	return c, nil
}

func (c columns) meaning(name string) (_ meaning, isField bool) {
	if len(c.chosen) > 0 {
		if f, ok := c.chosen[domain.Fold(name)]; ok {
			return meaning{f, -1}, f != nil
		}
	}
	m, ok := c.usual[spelling(name)]
	return m, ok
}

func (c columns) isPassword(name string) bool {
	m, ok := c.meaning(name)
	return ok && m.field.name == "password"
}

func (c columns) isChosen(name string) bool {
	_, ok := c.chosen[domain.Fold(name)]
	return ok
}
