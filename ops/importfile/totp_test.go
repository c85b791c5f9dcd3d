package importfile

import "testing"

func TestTOTPSecretsComeAlong(t *testing.T) {
	const secret = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ" // "12345678901234567890"
	const withFactor = `{"email":"ada@example.com","factors":{"totp":[{"secret":"` + secret + `"}]}}`
	checkReadings(t, []reading{
		{name: "a column", text: "email,totp_secret\nada@example.com," + secret, rows: []string{withFactor}},
		{name: "an unfinished enrolment", text: "email,totp_secret,totp_enabled\nada@example.com," + secret + ",false",
			notes: []string{`"totp_secret" was left out`},
			rows:  []string{`{"email":"ada@example.com","attributes":{"totp_enabled":"false"}}`}},
		{name: "Auth0", format: "Auth0 JSON", notes: []string{"lost a second factor"},
			text: `{"user_id":"auth0|a1","email":"ada@example.com",` +
				`"mfa_factors":[{"totp":{"secret":"` + secret + `"}},{"phone":{"value":"+15550100"}}]}`,
			rows: []string{`{"uid":"auth0|a1",` + withFactor[1:]}},
		{name: "Keycloak", format: "Keycloak JSON",
			text: `{"realm":"club","users":[{"id":"k1","username":"ada_q","enabled":true,"totp":true,"credentials":[{
				"type":"otp","userLabel":"Phone","secretData":"{\"value\":\"12345678901234567890\"}",
				"credentialData":"{\"subType\":\"totp\",\"digits\":8,\"period\":60,\"algorithm\":\"HmacSHA256\"}"}]}]}`,
			rows: []string{`{"uid":"k1","username":"ada_q","attributes":{"totp":true},"factors":{"totp":[
				{"secret":"` + secret + `","algorithm":"SHA256","digits":8,"periodSeconds":60,"name":"Phone"}]}}`}},
	})
}
