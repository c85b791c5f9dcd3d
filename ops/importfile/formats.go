package importfile

import (
	"slices"
	"strings"
)

// format is the system that wrote a file, which says what its keys or columns mean.
type format string

const (
	formatCSV      format = "csv"
	formatJSON     format = "json"
	formatRollbook format = "rollbook"
	formatFirebase format = "firebase"
	formatAuth0    format = "auth0"
	formatKeycloak format = "keycloak"
	formatMongo    format = "mongo"
)

// formatSpec is how one system's files differ from the usual names in fields.
type formatSpec struct {
	format format
	title  string
	// A file has this format if its header, or one of its first objects, has all the names of one signature.
	signatures []string
	jsonOnly   bool
	// idSuffices marks the systems whose users may have no email, username or phone number.
	idSuffices bool
	// nested names the objects, or lists of Name and Value, whose members are the user's own.
	nested []string
	// names gives the field, or "attribute", for names in the form that normalName returns.
	names map[string]string
	// statuses adds to usualStatuses.
	statuses map[string]status
	// take reads what names cannot describe, such as a hash that is kept in several fields.
	take func(*draft, document) error
}

// formats are tried in this order.
var formats = []*formatSpec{
	{format: formatRollbook, title: "Rollbook", signatures: []string{"rollbook"}, jsonOnly: true, idSuffices: true},
	{format: formatFirebase, title: "Firebase", signatures: []string{"localid"}, jsonOnly: true, idSuffices: true,
		take: (*draft).takeFirebase},
	{format: formatAuth0, title: "Auth0", jsonOnly: true, idSuffices: true,
		signatures: []string{"_ID", "passwordhash connection", "passwordhash altid", "passwordhash identifiers"},
		take:       (*draft).takeAuth0},
	{format: formatMongo, title: "mongoexport", signatures: []string{"_id"}, jsonOnly: true, take: (*draft).takeMongo},
	{format: "supabase", title: "Supabase", idSuffices: true,
		signatures: []string{"encryptedpassword emailconfirmedat", "rawusermetadata", "aud role"},
		names:      map[string]string{"confirmedat": "attribute"}}, // It may be the phone that was confirmed.
	{format: "clerk", title: "Clerk", signatures: []string{"primaryemailaddress passworddigest"}, idSuffices: true},
	{format: "cognito", title: "Cognito", idSuffices: true,
		signatures: []string{"cognitousername", "username usercreatedate", "Username Attributes", "Username UserAttributes"},
		nested:     []string{"Attributes", "UserAttributes"},
		names:      map[string]string{"sub": "uid", "cognitousername": "username"},
		statuses: map[string]status{
			"unconfirmed": statusActive, "externalprovider": statusActive, "compromised": statusBlocked,
			"forcechangepassword": statusMustChangePassword, "resetrequired": statusMustChangePassword,
		}},
	{format: "okta", title: "Okta", idSuffices: true,
		signatures: []string{
			"profile statuschanged", "profile status credentials", "login statuschanged", "userlogin userstatus userid",
		},
		nested: []string{"profile"},
		statuses: map[string]status{
			"provisioned": statusActive, "staged": statusBlocked,
			"recovery": statusMustChangePassword, "passwordexpired": statusMustChangePassword,
		},
		take: (*draft).takeOkta},
	{format: "django", title: "Django", signatures: []string{"model fields", "password issuperuser datejoined"},
		nested: []string{"fields"},
		names:  map[string]string{"pk": "uid", "password": "passwordHash"},
		take:   (*draft).takeDjango},
	{format: "wordpress", title: "WordPress",
		signatures: []string{"userlogin userregistered", "userpass useremail", "userlogin useremail userstatus"},
		statuses:   map[string]status{"0": statusActive, "1": statusBlocked}},
	{format: "drupal", title: "Drupal", signatures: []string{"uid name mail pass", "uid name mail init"},
		names:    map[string]string{"name": "username", "pass": "passwordHash", "login": "lastSignInAt", "init": "attribute"},
		statuses: map[string]status{"0": statusBlocked, "1": statusActive}},
	{format: "google", title: "Google Workspace", signatures: []string{"emailaddressrequired", "primaryemail orgunitpath"},
		nested: []string{"name"}},
	{format: "microsoft", title: "Microsoft 365 or Active Directory",
		signatures: []string{"userprincipalname", "samaccountname", "usernameuserprincipalnamerequired"},
		names:      map[string]string{"objectid": "uid", "objectguid": "uid"}},
	{format: formatKeycloak, title: "Keycloak", signatures: []string{"createdtimestamp", "credentials", "realmroles"},
		jsonOnly: true, idSuffices: true, take: (*draft).takeKeycloak},
	// These names of Auth0's are also other systems', so they come last.
	{format: formatAuth0, signatures: []string{"custompasswordhash", "appmetadata", "usermetadata", "identities"},
		jsonOnly: true},
	{format: formatCSV},
	{format: formatJSON},
}

func (f format) spec() *formatSpec {
	return formats[slices.IndexFunc(formats, func(spec *formatSpec) bool { return spec.format == f })]
}

// describe names a file of this format, given its syntax.
func (f format) describe(syntax string) string {
	return strings.TrimSpace(f.spec().title + " " + syntax)
}

func formatNames() (names []format) {
	for _, spec := range formats {
		if !slices.Contains(names, spec.format) {
			names = append(names, spec.format)
		}
	}
	return names
}

// formatWithNames returns the format that a header or an object's keys identify, or nothing.
// A name in a signature matches a name as it stands, or its normal form.
func formatWithNames(names []string, isJSON bool) format {
	has := map[string]bool{}
	for _, name := range names {
		has[name], has[normalName(name)] = true, true
	}
	matches := func(signature string) bool {
		return !slices.ContainsFunc(strings.Fields(signature), func(name string) bool { return !has[name] })
	}
	for _, spec := range formats {
		if (isJSON || !spec.jsonOnly) && slices.ContainsFunc(spec.signatures, matches) {
			return spec.format
		}
	}
	return ""
}

// takeDjango leaves out the objects of other models, which dumpdata writes to the same list.
func (d *draft) takeDjango(doc document) error {
	if doc["model"] == nil {
		return nil
	}
	model := take(doc, "model")
	if _, hasPassword := doc["password"]; !hasPassword && !strings.HasSuffix(model, "user") {
		return notAUserError("an object of a model other than the user's")
	}
	return nil
}

// takeOkta reads the credentials, in which an export has only an empty object to show that there is a password.
func (d *draft) takeOkta(doc document) error {
	credentials, _ := doc["credentials"].(document)
	delete(doc, "credentials")
	delete(doc, "_links")
	secret, hasPassword := credentials["password"].(document)
	if text, isText := secret["value"].(string); isText {
		d.useClearPassword("credentials", text)
	} else if hasPassword {
		d.losePassword(withheld)
	}
	return nil
}
