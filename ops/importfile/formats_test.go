package importfile

import (
	"strings"
	"testing"
)

const (
	cognitoUsers = `{"Users":[{"Username":"ada_q","Enabled":false,"UserStatus":"FORCE_CHANGE_PASSWORD","UserCreateDate":1600000000.5,
		"MFAOptions":[{"DeliveryMedium":"SMS"}],"Attributes":[{"Name":"sub","Value":"s1"},{"Name":"email","Value":"ada@example.com"},
		{"Name":"email_verified","Value":"true"},{"Name":"custom:api_key","Value":"abc"}]}],"PaginationToken":"next"}`
	oktaUsers = `[{"id":"00u1","status":"STAGED","statusChanged":null,"profile":{"login":"ada_q","email":"ada@example.com"},
		"credentials":{"password":{},"recovery_question":{"question":"Who?"}},"_links":{}}]`
	djangoDump = `[{"model":"auth.group","pk":1,"fields":{"name":"coaches"}},
		{"model":"club.member","pk":2,"fields":{"email":"ada@example.com","password":"` + bcryptHash + `","is_active":false}},
		{"model":"auth.user","pk":3,"fields":{"email":"bo@example.com","password":"!short"}}]`

	hashed = `"passwordHash":"` + bcryptHash + `"`
)

// ada is a user with the email ada@example.com and some more members.
func ada(members ...string) string {
	return "{" + strings.Join(append(members, `"email":"ada@example.com"`), ",") + "}"
}

func TestFormats(t *testing.T) {
	checkReadings(t, []reading{
		{name: "Cognito", text: cognitoUsers, format: `Cognito JSON with its users under "Users"`, notes: []string{"lost a second factor"},
			rows: []string{ada(`"uid":"s1","username":"ada_q","emailVerified":true,"disabled":true,"createdAt":"2020-09-13T12:26:40.5Z"`,
				`"attributes":{"UserStatus":"FORCE_CHANGE_PASSWORD"}`)}},
		{name: "Okta", text: oktaUsers, format: "Okta JSON", notes: []string{"lost a password: the export withholds it"},
			rows: []string{ada(`"uid":"00u1","username":"ada_q","disabled":true,"attributes":{"status":"STAGED","statusChanged":null}`)}},
		{name: "Django", text: djangoDump, format: "Django JSON", notes: []string{"line 1: an object of a model other than"},
			rows: []string{ada(`"uid":"2","disabled":true`, hashed), `{"uid":"3","email":"bo@example.com"}`}},
		{name: "Supabase", format: "Supabase CSV",
			text: "id,email,encrypted_password,email_confirmed_at,confirmed_at,raw_user_meta_data,recovery_token\n" +
				"s1,ada@example.com," + bcryptHash + `,,2024-02-01,"{""n"":1.50,""provider_token"":""abc""}",abc`,
			rows: []string{ada(`"uid":"s1","attributes":{"confirmed_at":"2024-02-01","raw_user_meta_data":"{\"n\":1.50}"}`, hashed)}},
		{name: "Clerk", format: "Clerk CSV", notes: []string{"lost a second factor"},
			text: "primary_email_address,verified_email_addresses,totp_secret,password_digest,password_hasher\n" +
				"ada@example.com,a@example.org|ada@example.com,JBSWY3DP," + bcryptHash + ",bcrypt",
			rows: []string{ada(`"emailVerified":true,"attributes":{"verified_email_addresses":"a@example.org|ada@example.com"}`, hashed)}},
		{name: "WordPress", format: "WordPress CSV",
			text: "ID,user_login,user_pass,user_email,user_activation_key,user_status\n1,ada_q," + bcryptHash + ",ada@example.com,abc,0",
			rows: []string{ada(`"uid":"1","username":"ada_q","attributes":{"user_status":"0"}`, hashed)}},
		{name: "Drupal", format: "Drupal CSV", text: "uid,name,pass,mail,status,login\n1,ada_q," + bcryptHash + ",ada@example.com,0,1600000000",
			rows: []string{ada(`"uid":"1","username":"ada_q","disabled":true,"lastSignInAt":"2020-09-13T12:26:40Z","attributes":{"status":"0"}`, hashed)}},
		{name: "Google Workspace", format: "Google Workspace CSV",
			text: "Email Address [Required],Password [Required],Password Hash Function [UPLOAD ONLY],Last Sign In [READ ONLY],Change Password at Next Sign-In\n" +
				"ada@example.com,open sesame,,Never logged in,False\nbo@example.com,open sesame,,,True",
			rows: []string{ada(`"password":"open sesame"`), only("bo")}, notes: []string{"line 3 lost a password: it is temporary"}},
		{name: "Entra's template", format: "Microsoft 365",
			text: "version:v1.0\nUser name [userPrincipalName] Required,Initial password [passwordProfile] Required," +
				"Block sign in (Yes/No) [accountEnabled] Required\nada@example.com,open sesame,Yes\nbo@example.com,open sesame,No",
			rows: []string{ada(`"disabled":true`), only("bo")}, notes: []string{"line 4 lost a password: it is temporary"}},
		{name: "Active Directory", text: "sAMAccountName,mail,userAccountControl,whenCreated\nada_q,ada@example.com,514,20200913122640.0Z\nPC1$,,4096,",
			rows:  []string{ada(`"username":"ada_q","disabled":true,"createdAt":"2020-09-13T12:26:40Z","attributes":{"userAccountControl":"514"}`)},
			notes: []string{"line 3: a service account was left out"}},
		{name: "Firebase's emulator", text: `{"localId":"u1","salt":"s","passwordHash":"fakeHash:salt=s:password=a:b"}`,
			rows: []string{`{"uid":"u1","password":"a:b","identities":[{"issuer":"firebase","subject":"u1"}]}`}},
		{name: "Auth0's hashes", format: "Auth0 JSON",
			text: `{"_id":{"$oid":"a1"},"identifiers":[{"type":"email","value":"ada@example.com","verified":true}],` + hashed + `}`,
			rows: []string{ada(`"uid":"auth0|a1","emailVerified":true`, hashed)}},
		{name: "Keycloak", text: `{"username":"service-account-x","serviceAccountClientId":"x","credentials":[]}` + "\n" +
			ada(`"credentials":[{"type":"password","value":"open sesame","temporary":true}]`),
			rows: []string{ada()}, notes: []string{"line 1: a service account", "line 2 lost a password: it is temporary"}},
		{name: "Mongo's values without an id", text: ada(`"n":{"$numberInt":"3"}`), rows: []string{ada(`"attributes":{"n":3}`)}},
		{name: "any outer key", text: `{"total":1,"tags":[{"id":1}],"people":[` + ada() + "]}", rows: []string{ada()}, format: `under "people"`},
		{name: "any outer key, fenced", text: "```json\n" + `{"people":[` + ada() + "]}\n```", rows: []string{ada()}},
		{name: "two lists", text: `{"staff":[` + ada() + `],"guests":[` + only("bo") + "]}", refusal: `["staff" "guests"]`},
		{name: "a user's own list", text: `{"friends":[` + only("bo") + `],"mail":"ada@example.com"}`,
			rows: []string{ada(`"attributes":{"friends":[` + only("bo") + "]}")}},
	})
}

func TestAnEmailInAnotherColumn(t *testing.T) {
	const table, nested = "username,Contact\nada_q,ada@example.com", `{"username":"ada_q","emails":[{"value":"a@example.org"},{"value":"ada@example.com","primary":true}]}`
	column := func(name, field string) Flags { return Flags{Column: map[string]string{name: field}} }
	checkReadings(t, []reading{
		{name: "stops", text: table, refusal: `line 2 has no email, but "Contact" holds one; give --column 'Contact=email'`},
		{name: "named", text: table, flags: column("contact", "email"), rows: []string{ada(`"username":"ada_q"`)}},
		{name: "not theirs", text: table, flags: column("contact", "attribute"),
			rows: []string{`{"username":"ada_q","attributes":{"Contact":"ada@example.com"}}`}},
		{name: "nested", text: nested, refusal: "--column 'emails.value=email'"},
		{name: "nested and named", text: nested, flags: column("emails.value", "email"),
			rows: []string{ada(`"username":"ada_q","attributes":{"emails":[{"value":"a@example.org"},{"primary":true}]}`)}},
		{name: "the manager's", text: "username,Email (manager)\nbo_r,ada@example.com",
			rows: []string{`{"username":"bo_r","attributes":{"Email (manager)":"ada@example.com"}}`}},
		{name: "as the username", text: "User Name\nada@example.com", rows: []string{ada()}},
		{name: "with a remark", text: "E-mail (work) *\nada@example.com", rows: []string{ada()}},
	})
}
