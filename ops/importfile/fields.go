package importfile

import (
	"regexp"
	"strings"

	"github.com/rollbook/rollbook/domain/user"
)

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
	// isStatus marks the fields that limit a user. Every column counts for those, not only the earliest.
	isStatus bool
	// isPassword marks the fields whose values never become attributes.
	isPassword bool
	// internal marks the fields that only help to read another, which messages do not offer.
	internal bool
	set      func(d *draft, value any) error
}

// fields are set in this order.
var fields = [...]*field{
	{name: "uid", spellings: "uid localid userid id uuid", set: setID},
	{name: "externalId", identifies: true, spellings: "externalid", set: setExternalID},
	{name: "email", identifies: true,
		spellings: "email emailaddress mail useremail primaryemail primaryemailaddress emailid " +
			"workemail workemailaddress emailwork businessemail companyemail email1 emailaddress1 " +
			"emailadresse mailadresse adresseemail courriel correo correoelectrónico userprincipalname upn",
		set: func(d *draft, value any) error { return setText(&d.Email, value) }},
	{name: "emailVerified", set: setEmailVerified,
		spellings: "emailverified isemailverified emailconfirmed isemailconfirmed verifiedemail emailverifiedat " +
			"emailconfirmedat emailverifiedon verified isverified confirmed isconfirmed verifiedat confirmedat"},
	{name: "verifiedEmails", internal: true, spellings: "verifiedemailaddresses", set: setVerifiedEmails},

	{name: "disabled", isStatus: true, set: setDisabled,
		spellings: stateSpellings(blockedWords, "", "at", "on", "date", "time", "since") +
			" ban spam blockcredential blocksignin signinblocked nsaccountlock pwdaccountlockedtime lockouttime" +
			" deleteddatetime softdeletiontimestamp deletiontime deletiondate deactivationdate suspensiondate deleteat" +
			" prohibitlogin denylogin nologin disablelogin nolongeremployed"},
	{name: "enabled", isStatus: true, set: setEnabled,
		spellings: stateSpellings(activeWords, "") + " employed currentlyemployed isapproved canlogin cansignin signinallowed"},
	{name: "status", isStatus: true, set: setStatus,
		spellings: "status accountstatus userstatus newstatus employmentstatus workerstatus hrstatus signinstatus loginstatus " +
			"accountstate userstate state statut estado"},
	{name: "disabledUntil", isStatus: true, set: setDisabledUntil,
		spellings: stateSpellings(blockedWords, "until", "till") + " lockoutend lockoutenddateutc banexpires lockexpires"},
	{name: "disabledFrom", isStatus: true, set: setDisabledFrom,
		spellings: "disabledfrom accountexpires accountexpirationdate accountexpiresat expiresat expirydate expirationdate " +
			"validuntil terminationdate termdate dateoftermination enddate employmentenddate leavingdate dateofleaving " +
			"exitdate leavedate dateleft leftat lefton lastworkingday lastday separationdate austrittsdatum " +
			"shadowexpire accountexpiry accountexpirydate contractenddate"},
	{name: "accountControl", isStatus: true, internal: true, spellings: "useraccountcontrol", set: setAccountControl},
	{name: "serviceAccount", isStatus: true, set: setServiceAccount,
		spellings: "serviceaccount isserviceaccount serviceaccountclientid serviceaccountclientlink isbot bot"},
	{name: "accountType", isStatus: true, internal: true, spellings: "accounttype usertype type", set: setAccountType},
	{name: "mustChangePassword", isStatus: true, set: setMustChangePassword,
		spellings: "mustchangepassword changepasswordatnextsignin changepasswordatnextlogin changepasswordatlogon " +
			"forcechangepasswordnextsignin forcechangepassword forcepasswordchange forcepasswordreset mustresetpassword " +
			"requirepasswordchange requirepasswordreset passwordchangerequired passwordresetrequired needspasswordreset " +
			"passwordexpired passwordtemporary passwordistemporary istemporarypassword pwdreset requirereset"},
	{name: "passwordSetAt", isStatus: true, internal: true, spellings: "pwdlastset",
		set: func(d *draft, value any) error { // Active Directory writes 0 to force a change.
			text, _ := textOf(value)
			d.mustChangePassword = d.mustChangePassword || text == "0"
			return nil
		}},

	{name: "hashScheme", internal: true, set: setHashScheme,
		spellings: "passwordhashfunction hashfunction passwordhasher passwordalgorithm passwordalgo hashalgorithm"},
	{name: "salt", internal: true, spellings: "passwordsalt salt",
		set: func(d *draft, value any) error {
			d.salt, _ = textOf(value)
			return errStays // to be left out as a secret, with a note
		}},
	{name: "passwordHash", isPassword: true, set: setPasswordHash,
		spellings: "passwordhash hashedpassword encryptedpassword cryptedpassword passworddigest passwordhashed " +
			"passwordencrypted pwdhash pwhash passhash"},
	{name: "password", isPassword: true, set: setPassword,
		spellings: "password passwd pwd userpass userpassword pass pw plainpassword plaintextpassword " +
			"accountpassword loginpassword passwort kennwort motdepasse contraseña senha wachtwoord"},
	{name: "temporaryPassword", isPassword: true, set: setTemporaryPassword,
		spellings: "temporarypassword temppassword initialpassword onetimepassword passwordprofile"},

	{name: "totpEnabled", internal: true, set: setTOTPEnabled,
		spellings: "totpenabled istotpenabled totpverified totpconfirmed twofactorenabled mfaenabled 2faenabled"},
	{name: "totpSecret", spellings: "totpsecret", set: setTOTPSecret},

	{name: "createdAt", spellings: "createdat createdtimestamp created createdon createddate datecreated " +
		"creationdate creationtime datejoined registeredat signupdate userregistered usercreatedate whencreated " +
		"createddatetime dateregistered",
		set: func(d *draft, value any) (err error) {
			d.CreatedAt, err = d.dates.instant(value, d.notes)
			return err
		}},
	{name: "lastSignInAt", spellings: "lastsigninat lastsignedinat lastsignin lastsignintime lastloginat lastlogin " +
		"lastlogintime lastlogindate lastlogondate lastlogontimestamp",
		set: func(d *draft, value any) (err error) {
			d.LastSignInAt, err = d.dates.instant(value, d.notes)
			return err
		}},
	{name: "username", identifies: true, isName: true, spellings: "username userlogin login loginname samaccountname benutzername",
		set: setUsername},
	{name: "displayName", isName: true, spellings: "displayname fullname name",
		set: func(d *draft, value any) error { return setIfValid(&d.DisplayName, value, anyText) }},
	{name: "firstName", isName: true, spellings: "firstname givenname forename first fname vorname prénom prenom",
		set: func(d *draft, value any) error { return setIfValid(&d.info.FirstName, value, anyText) }},
	{name: "lastName", isName: true, spellings: "lastname familyname surname sn last lname nachname nom",
		set: func(d *draft, value any) error { return setIfValid(&d.info.LastName, value, anyText) }},
	{name: "phoneNumber", identifies: true,
		spellings: "phonenumber phone telephone tel mobile mobilephone mobilenumber cellphone telefon téléphone " +
			"primaryphonenumber telephonenumber",
		set: setPhoneNumber},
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

// someoneElse matches the normal names under which a row has the address of another person.
var someoneElse = regexp.MustCompile(`manager|supervisor|reportsto|parent|guardian|emergency|referr|sponsor|by(email)?$`)

func fieldNames() string {
	var names []string
	for _, f := range fields {
		if !f.internal {
			names = append(names, f.name)
		}
	}
	return strings.Join(names, ", ")
}
