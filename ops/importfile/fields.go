package importfile

import "github.com/rollbook/rollbook/domain/user"

// field is a part of a user that files spell in several ways.
type field struct {
	name string
	// spellings are in the form that normalName returns.
	// If a row has several, the earliest is the field and the others are attributes.
	spellings string
	// identifies marks the fields of which a header needs one.
	identifies bool
	// isName marks the fields in which a word such as None or Na may be meant.
	isName bool
	set    func(d *draft, value any) error
}

// fields are set in this order.
var fields = [...]*field{
	{name: "uid", spellings: "uid localid userid id uuid", set: setID},
	{name: "email", identifies: true,
		spellings: "email emailaddress mail useremail primaryemail emailid " +
			"emailadresse mailadresse adresseemail courriel correo correoelectrónico",
		set: func(d *draft, value any) error { return setText(&d.Email, value) }},
	{name: "emailVerified", spellings: "emailverified isemailverified emailconfirmed verified isverified",
		set: func(d *draft, value any) (err error) {
			d.EmailVerified, err = parseBool(value)
			return err
		}},
	{name: "disabled", spellings: "disabled isdisabled blocked isblocked", set: setDisabled(true)},
	{name: "enabled", spellings: "enabled isenabled isactive", set: setDisabled(false)},
	{name: "passwordHash",
		spellings: "passwordhash hashedpassword encryptedpassword passworddigest pwdhash pwhash passhash",
		set:       setPasswordHash},
	{name: "password", spellings: "password passwd pwd userpass passwort kennwort motdepasse contraseña", set: setPassword},
	{name: "createdAt", spellings: "createdat createdtimestamp created createdon createddate datecreated " +
		"creationdate creationtime datejoined registeredat signupdate",
		set: func(d *draft, value any) (err error) {
			d.CreatedAt, err = d.dates.instant(value, d.notes)
			return err
		}},
	{name: "lastSignInAt", spellings: "lastsigninat lastsignedinat lastsignin lastsignintime lastloginat lastlogin",
		set: func(d *draft, value any) (err error) {
			d.LastSignInAt, err = d.dates.instant(value, d.notes)
			return err
		}},
	{name: "username", identifies: true, isName: true, spellings: "username benutzername",
		set: func(d *draft, value any) error { return setIfValid(&d.Username, value, user.ParseUsername) }},
	{name: "displayName", isName: true, spellings: "displayname fullname name",
		set: func(d *draft, value any) error { return setIfValid(&d.DisplayName, value, anyText) }},
	{name: "firstName", isName: true, spellings: "firstname givenname forename first fname vorname prénom prenom",
		set: func(d *draft, value any) error { return setIfValid(&d.info.FirstName, value, anyText) }},
	{name: "lastName", isName: true, spellings: "lastname familyname surname last lname nachname nom",
		set: func(d *draft, value any) error { return setIfValid(&d.info.LastName, value, anyText) }},
	{name: "phoneNumber", identifies: true,
		spellings: "phonenumber phone telephone tel mobile mobilephone mobilenumber cellphone telefon téléphone",
		set:       setPhoneNumber},
	{name: "photoURL", spellings: "photourl picture photo avatarurl avatar",
		set: func(d *draft, value any) error { return setIfValid(&d.PhotoURL, value, user.ParsePhotoURL) }},
	{name: "locale", spellings: "locale",
		set: func(d *draft, value any) error { return setIfValid(&d.Locale, value, user.ParseLocale) }},
	{name: "gender", spellings: "gender sex",
		set: func(d *draft, value any) error { return setIfValid(&d.info.Gender, value, parseGender) }},
	{name: "birthDate", spellings: "birthdate dateofbirth dob birthday geburtsdatum datedenaissance",
		set: func(d *draft, value any) (err error) {
			d.info.BirthDate, err = d.dates.day(value, d.notes)
			return err
		}},
	{name: "attributes", spellings: "attributes customattributes", set: setAttributes},
}
