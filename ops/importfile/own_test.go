package importfile

import (
	"encoding/csv"
	"encoding/json"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/internal/portable"
)

// ownCells has all that our CSV holds, with values that another system's file would not keep.
const ownCells = `"uid":"-7","email":"'ada@example.com","emailVerified":true,"disabled":true,"passwordHash":"` + bcryptHash + `",` +
	`"createdAt":"2020-10-06T15:35:35.5Z","lastSignInAt":"2021-01-02T03:04:05Z","username":"NULL","displayName":"=1+1",` +
	`"phoneNumber":"+44 20 7946 0000","photoURL":"https://example.com/a.png","locale":"de",` +
	`"personalInfo":{"firstName":"'@Ada","lastName":"\"Q\", Jr","gender":"UNDEFINED","birthDate":"2001-04-03"},` +
	`"attributes":{"salt":"sea","email":"other","n":750727362669608961,"text":"a\r\nb"}`

const ownLine = `{"rollbook":1,` + ownCells + `,"identities":[{"issuer":"https://example.com","subject":"s"}],` +
	`"records":[{"collection":"goals","id":"g","data":{"users":[{"n":1.50}]}}]}`

func TestOurOwnExports(t *testing.T) {
	var u portable.User
	if err := json.Unmarshal([]byte(ownLine), &u); err != nil {
		t.Fatal(err)
	}
	cells, err := u.CSVRow(true)
	if err != nil {
		t.Fatal(err)
	}
	var table strings.Builder
	if err := csv.NewWriter(&table).WriteAll([][]string{portable.CSVHeader(true), cells}); err != nil {
		t.Fatal(err)
	}
	checkReadings(t, []reading{
		{name: "JSON lines", text: ownLine, rows: []string{ownLine}, format: "Rollbook JSON"},
		{name: "CSV", text: table.String(), rows: []string{"{" + ownCells + "}"}, format: "Rollbook CSV"},
		{name: "numbers", text: `{"rollbook":1,"personalInfo":{"height":170.50}}`, rows: []string{`{"rollbook":1,"personalInfo":{"height":170.50}}`}},
		{name: "edited", text: `{"rollbook":1,"emial":"x"}` + "\n" + `{"rollbook":1,"disabled":"no"}` + "\n" + `{"rollbook":99,"new":1}`,
			rows: []string{`1: "/emial" is not a field`, `2: "/disabled" does not have the type`, "3: a newer Rollbook"}},
	})
}

func TestOurCSVKeepsTheStatusAndTheSCIMUserName(t *testing.T) {
	var readings []reading
	for _, line := range []string{
		`{"uid":"7","scimUserName":"Ada","account":{"status":"inactive"}}`,
		`{"uid":"7","account":{"status":"expired"}}`,
		`{"uid":"7","attributes":{"status":"gold"}}`,
	} {
		var u portable.User
		if err := json.Unmarshal([]byte(line), &u); err != nil {
			t.Fatal(err)
		}
		cells, err := u.CSVRow(false)
		if err != nil {
			t.Fatal(err)
		}
		var table strings.Builder
		if err := csv.NewWriter(&table).WriteAll([][]string{portable.CSVHeader(false), cells}); err != nil {
			t.Fatal(err)
		}
		readings = append(readings, reading{name: line, text: table.String(), rows: []string{line}, format: "Rollbook CSV"})
	}
	checkReadings(t, readings)
}
