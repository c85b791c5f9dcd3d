package importfile

import (
	"strconv"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/ops/importfile/internal/records"
)

func TestABadRowOfATableFailsAlone(t *testing.T) {
	var readings []reading
	for row, faults := range map[string][]string{
		`x@example.com,Robert "Bob" Ray,1`:           {"3: cell 2 has a bare quote"},
		`x@example.com,"Bob" Ray,1`:                  {"3: cell 2 goes on after its closing quote"},
		`x@example.com,"Bob,1`:                       {"3: a quote opens a cell and does not close it"},
		`x@example.com,Ray, Bob,1`:                   {"3: the row has 4 cells and the header 3"},
		`x@example.com,Ray, Bob,`:                    {"3: the row has 4 cells and the header 3"},
		"x@example.com,Bob\nRay,1":                   {"3: the row has 2 of the header's 3 cells", "4: --short-rows"},
		"x@example.com,\"Bob,1\ny@example.com,Y\",1": {"3: a quoted cell holds what look like other rows (quotes make one row of lines 3 to 4)"},
		`,Total,`:                               {"3: the row has no email, username or phone number"},
		`x@example.com,Bob,perhaps`:             {`3: verified must be true or false, not "perhaps"`},
		strings.Repeat("x", records.MaxBytes+1): {"3: the row is longer than 4096 KiB"},
	} {
		readings = append(readings, reading{
			name: faults[0], text: "email,name,verified\nada@example.com,,\n" + row + "\n\"bo@example.com\",,\n",
			rows: append(append([]string{only("ada")}, faults...), only("bo")),
		})
	}
	checkReadings(t, readings)
}

func TestHeaders(t *testing.T) {
	checkReadings(t, []reading{
		{name: "empty file", text: " \n", refusal: "the file is empty"},
		{name: "no rows", text: "email,name\n"},
		{name: "no header", text: "ada@example.com,Ada\n", refusal: "add a header"},
		{name: "repeated column", text: "email,Zip,zip\n", refusal: `two columns named "zip"`},
		{name: "row above", text: "bo@example.com,Bo\nemail,name\nada@example.com,\n", rows: []string{"1: above the header", only("ada")}},
		{name: "unnamed column", text: "email,,zip\nada@example.com,x,\n", rows: []string{`{"email":"ada@example.com","attributes":{"column 2":"x"}}`}},
		{name: "two spellings", text: "id,uid,email\n1,a,ada@example.com\n", rows: []string{`{"uid":"a","email":"ada@example.com","attributes":{"id":"1"}}`}},
		{name: "chosen", text: "ID,Post privat\n1,ada@example.com\n", flags: Flags{Column: map[string]string{"post privat": "email", "id": "attribute"}},
			rows: []string{`{"email":"ada@example.com","attributes":{"ID":"1"}}`}},
		{name: "chosen and missing", text: "id,email\n", flags: Flags{Column: map[string]string{"idd": "attribute"}}, refusal: `--column names "idd"`},
		{name: "other delimiter", text: "email:name\nada@example.com:\n", flags: Flags{Delimiter: ":"}, rows: []string{only("ada")}},
		{name: "short rows", text: "email,name\nada@example.com\n", flags: Flags{ShortRows: true}, rows: []string{only("ada")}},
		{name: "as wide as Firebase's", text: "uid,email,verified" + strings.Repeat(",", 25) + "zip\na,ada@example.com,true" + strings.Repeat(",", 25) + "01067\n",
			rows: []string{`{"uid":"a","email":"ada@example.com","emailVerified":true,"attributes":{"zip":"01067"}}`}},
	})
}

func TestCells(t *testing.T) {
	deep := `{"a":` + strings.Repeat("[", 300) + strings.Repeat("]", 300) + "}"
	var readings []reading
	for _, c := range []struct{ column, cell, want, note string }{
		{"Number", "750727362669608961", `"attributes":{"Number":"750727362669608961"}`, ""},
		{"role", "NULL", `"attributes":{"role":"NULL"}`, ""},
		{"attributes", `{"n":750727362669608961,"m":1.50}`, `"attributes":{"n":750727362669608961,"m":1.50}`, ""},
		{"attributes", deep, `"attributes":{"attributes":` + strconv.Quote(deep) + "}", "kept as an attribute"},
		{"_id", "ObjectId(5f7c8ec7c33c6c004bbafe82)", `"uid":"5f7c8ec7c33c6c004bbafe82"`, ""},
		{"id", "7.50727E+17", "2: was rounded by a spreadsheet", ""},
		{"phone", "4.42079E+11", "2: was rounded by a spreadsheet", ""},
		{"phone", "'+44 20 7946 0000", `"phoneNumber":"+44 20 7946 0000"`, ""},
		{"phone", "n/a", "", `line 2: "n/a" in "phone" was taken as empty`},
		{"blocked", "WAHR", `"disabled":true`, ""},
		{"is_active", "0", `"disabled":true`, ""},
		{"enabled", "Yes", "", ""},
		{"sex", "f", `"personalInfo":{"gender":"FEMALE"}`, ""},
		{"surname", "Na", `"personalInfo":{"lastName":"Na"}`, ""},
		{"surname", "Null", `"personalInfo":{"lastName":"Null"}`, ""},
		{"surname", `\N`, "", "taken as empty"},
		{"username", "a@b", `"attributes":{"username":"a@b"}`, `"username" was kept as an attribute, because username must be 1 to 150`},
		{"password", `" open sesame "`, `"password":" open sesame "`, ""},
		{"password", "NULL", "", "taken as empty"},
		{"password", "********", "", "line 2 lost a password: the export withholds it"},
		{"password", bcryptHash, `"passwordHash":"` + bcryptHash + `"`, ""},
		{"password", strings.Repeat("5f", 16), "2: password looks like a hash", ""},
		{"password_hash", "open sesame", "2: --drop-bad-hashes", ""},
		{"reset_token", "abc", "", `"reset_token" was left out`},
		{"legacy", bcryptHash, "", `"legacy" was left out`},
	} {
		want := c.want
		if !strings.HasPrefix(want, "2: ") {
			want = strings.TrimSuffix(`{"email":"ada@example.com",`+want, ",") + "}"
		}
		readings = append(readings, reading{
			name: c.column + " " + c.cell, text: "email," + c.column + "\nada@example.com," + c.cell, rows: []string{want}, notes: []string{c.note},
		})
	}
	checkReadings(t, append(readings,
		reading{name: "bad hashes dropped", text: "email,password_hash\nada@example.com,abc\nbo@example.com,def\n", flags: Flags{DropBadHashes: true},
			rows: []string{only("ada"), only("bo")}, notes: []string{"line 3 lost a password: its hash cannot be checked"}},
		reading{name: "secret kept", text: "email,salt\nada@example.com,sea\n", flags: Flags{Column: map[string]string{"salt": "attribute"}},
			rows: []string{`{"email":"ada@example.com","attributes":{"salt":"sea"}}`}},
	))
}
