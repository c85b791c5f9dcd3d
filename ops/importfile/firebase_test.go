package importfile

import (
	"strings"
	"testing"
)

// The project, salt and hash are the known answer in the README of github.com/firebase/scrypt.
var firebaseFlags = Flags{
	HashKey:       "jxspr8Ki0RYycVU8zykbdLGjFQ3McFUH0uiiTvC8pVMXAn210wjLNmdZJzxUECKbm0QsEmYUSDzZvpjeJ9WmXA==",
	SaltSeparator: "Bw==", Rounds: 8, MemCost: 14,
}

const (
	firebaseSalt = "42xEC+ixf3L2lw=="
	firebaseHash = "lSrfV15cpx95/sZS2W9c9Kp6i/LVgQNDNC/qzrCnh1SAyZvqmZqAjTdn3aoItz+VHjoZilo78198JAdRuid5lQ=="

	firebaseJSON = `{"users": [
{
  "localId": "u1", "email": "ada@example.com", "emailVerified": true, "displayName": "Quill, Ada", "photoUrl": "https://example.com/a.png",
  "createdAt": "1486324027000", "lastSignedInAt": "1486324028123", "phoneNumber": "+15555550100", "disabled": true,
  "customAttributes": "{\"admin\":true,\"level\":3}",
  "providerUserInfo": [{"providerId": "google.com", "rawId": "104729", "email": "ada@example.org"}]
},
{"localId": "u2", "displayName": "Username", "createdAt": "1486324027000", "providerUserInfo": []}
]}`
	firebaseCSV = `u1,ada@example.com,true,,,"Quill, Ada",https://example.com/a.png,104729,ada@example.org,,,,,,,,,,,,,,,` +
		`1486324027000,1486324028123,+15555550100,true,"{""admin"":true,""level"":3}",
u2,,false,,,Username,,,,,,,,,,,,,,,,,,1486324027000,,,
`
)

// firebaseRow has the first seven cells given.
func firebaseRow(first string) string {
	return first + strings.Repeat(",", 17) + "1486324027000,,,,,\n"
}

func firebaseUser(id string) string {
	return `{"uid":"` + id + `","createdAt":"2017-02-05T19:47:07Z","identities":[{"issuer":"firebase","subject":"` + id + `"}]}`
}

func TestFirebase(t *testing.T) {
	want := []string{
		`{"uid":"u1","email":"ada@example.com","emailVerified":true,"disabled":true,"displayName":"Quill, Ada","photoURL":"https://example.com/a.png",
		  "createdAt":"2017-02-05T19:47:07Z","lastSignInAt":"2017-02-05T19:47:08.123Z","phoneNumber":"+15555550100",
		  "attributes":{"admin":true,"level":3,"providerUserInfo":[{"providerId":"google.com","rawId":"104729","email":"ada@example.org"}]},
		  "identities":[{"issuer":"firebase","subject":"u1"}]}`,
		`{"displayName":"Username",` + firebaseUser("u2")[1:],
	}
	hashed := firebaseRow("u1,,false," + firebaseHash + "," + firebaseSalt + ",,")
	withoutRounds, shortKey := firebaseFlags, firebaseFlags
	withoutRounds.Rounds, shortKey.HashKey = 0, firebaseFlags.HashKey[:44]
	checkReadings(t, []reading{
		{name: "JSON", text: firebaseJSON, rows: want, format: "Firebase JSON"},
		{name: "CSV", text: firebaseCSV, rows: want, format: "Firebase CSV"},
		{name: "claims without quotes", text: strings.NewReplacer(`"{`, "{", `}"`, "}", `""`, `"`).Replace(firebaseCSV), rows: want},
		{name: "title", text: "Users,,,\n\n" + firebaseCSV, rows: want},
		{name: "header added", text: "UID,Email,Verified\n" + firebaseCSV, flags: firebaseFlags, rows: want},
		{name: "time with a point", text: strings.Replace(firebaseRow("u1,,false,,,,"), "7000", "7000.0", 1), rows: []string{firebaseUser("u1")}},
		{name: "time in groups", text: strings.Replace(firebaseRow("u1,,false,,,,"), "1486324027000", "1 486 324 027 000", 1),
			rows: []string{"1: createdAt must be a real date"}},
		{name: "no users", text: `{"users": []}`, flags: firebaseFlags},
		{name: "no flags", text: hashed, refusal: "need --hash-key, --salt-separator, --rounds and --mem-cost"},
		{name: "a flag missing", text: hashed, flags: withoutRounds, refusal: "need --hash-key"},
		{name: "another key", text: hashed, flags: shortKey, rows: []string{"1: not as long as --hash-key"}},
		{name: "hashes dropped", text: hashed, flags: Flags{DropBadHashes: true}, rows: []string{firebaseUser("u1")}},
		{name: "hash withheld", text: firebaseRow("u1,,false,UkVEQUNURUQ=,,,"), flags: firebaseFlags, rows: []string{"1: the export withholds it"}},
		{name: "flags for another format", text: "email\n", flags: firebaseFlags, refusal: "--hash-key is for an export from Firebase"},
	})
}

func TestFirebaseCSVNeverShiftsColumns(t *testing.T) {
	for name, faults := range map[string][]string{
		`Ada "Q" Quill`: {"1: bare quote"}, `"Ada`: {"1: does not close it"}, "Quill, Ada": {"1: not in their columns"},
		"Ada\nQuill": {"1: needs at least 26 cells", "2: needs at least 26 cells"},
	} {
		text := firebaseRow("u1,,false,,,"+name+",") + firebaseRow("u2,,false,,,,")
		t.Run(name, reading{text: text, rows: append(faults, firebaseUser("u2"))}.check)
	}
}
