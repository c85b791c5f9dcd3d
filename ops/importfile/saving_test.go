package importfile

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// The cells of members are parted by ¦, which each dialect replaces.
const members = `uid¦Email¦First Name¦Last Name¦Verified¦Date of Birth¦zip¦note
007¦zoe@example.com¦Zoë¦O’Neill¦yes¦2001-04-03¦01067¦"one, two; ""three""
four"
008¦jurgen@example.com¦Jürgen¦Groß¦no¦¦¦5 €
`

var wantMembers = []string{
	`{"uid":"007","email":"zoe@example.com","emailVerified":true,"personalInfo":{"firstName":"Zoë","lastName":"O’Neill","birthDate":"2001-04-03"},
	  "attributes":{"zip":"01067","note":"one, two; \"three\"\nfour"}}`,
	`{"uid":"008","email":"jurgen@example.com","personalInfo":{"firstName":"Jürgen","lastName":"Groß"},"attributes":{"note":"5 €"}}`,
}

func encode(t *testing.T, e encoding.Encoding, text string) string {
	encoded, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

// savedAs holds the ways to save a file, each with the --encoding that it needs.
var savedAs = []struct {
	name, flag string
	encoding   encoding.Encoding
}{
	{"UTF-8", "", unicode.UTF8},
	{"UTF-8", "", unicode.UTF8BOM},
	{"UTF-16LE", "", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
	{"UTF-16BE", "", unicode.UTF16(unicode.BigEndian, unicode.UseBOM)},
	{"utf-16le", "utf-16le", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"utf-16be", "utf-16be", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
	{"windows-1252", "windows-1252", charmap.Windows1252},
}

var lineEnds = map[string]string{"LF": "\n", "CRLF": "\r\n", "CR": "\r"}

func TestATableReadsTheSameHoweverItIsSaved(t *testing.T) {
	header, body, _ := strings.Cut(members, "\n")
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(members) }
	for untidiness, text := range map[string]string{
		"clean":             members,
		"title":             "Members, by email; 2024\nExported by \"Club\" on 03/04/2024¦¦¦¦¦¦¦\n\n" + members,
		"title like JSON":   "[Draft] Members\n" + members,
		"Markdown fence":    "```csv\n" + members + "```\n",
		"separator hint":    "sep=¦\n" + members,
		"empty rows":        "\n \n" + replace("\n00", "\n\n¦¦¦¦¦¦¦\n  \n00") + "\n¦¦\n",
		"stray spaces":      replace("¦", " ¦ \u00a0", "\n00", " \n 00"),
		"spaces in quotes":  replace("Email", `" Email "`, "Zoë", `" Zoë "`),
		"other spellings":   replace("uid", "USER_ID", "Email", "E-MAIL ADDRESS", "First Name", "givenName", "Last Name", "surname", "Date of Birth", "DOB"),
		"no last line end":  strings.TrimSuffix(members, "\n"),
		"header repeated":   replace("\n008", "\n"+strings.ToUpper(header)+"\n008"),
		"empty last column": replace("\n00", "¦\n00", "€", "€¦"),
		"rows end in one":   header + "\n" + strings.NewReplacer("\n00", "¦\n00", "€", "€¦").Replace(body),
		"text as formula":   replace("01067", `="01067"`),
	} {
		for _, as := range savedAs {
			for _, delimiter := range ",;\t|" {
				for endName, end := range lineEnds {
					saved := encode(t, as.encoding, strings.NewReplacer("¦", string(delimiter), "\n", end).Replace(text))
					format := separatedBy(delimiter) + ", in " + as.name
					want := reading{text: saved, flags: Flags{Encoding: as.flag}, rows: wantMembers, format: format}
					t.Run(untidiness+" "+format+" "+endName, want.check)
				}
			}
		}
	}
}

func TestJSONReadsTheSameHoweverItIsSaved(t *testing.T) {
	const first, second = `{"email":"zoe@example.com","name":"Zoë"}`, "{\n  \"E-Mail\": \" ada@example.com \"\n}"
	want := []string{`{"email":"zoe@example.com","displayName":"Zoë"}`, only("ada")}
	for shape, text := range map[string]string{
		"lines": first + "\n\n" + second, "array": " [" + first + "," + second + "]\n", "last comma": "[\n" + first + ",\n" + second + ",\n]",
		"outer object":   `{"groups":[{"email":"no@example.com"}],"users":[` + first + "," + second + `],"next":{"users":[]}}`,
		"Markdown fence": "```json\n" + first + "\n" + second + "\n```\n",
		"two exports":    `{"users":[` + first + "]}\n" + `{"users":[` + second + "]}",
	} {
		for _, as := range savedAs {
			for endName, end := range lineEnds {
				saved := encode(t, as.encoding, strings.ReplaceAll(text, "\n", end))
				t.Run(shape+" "+as.name+" "+endName, reading{text: saved, flags: Flags{Encoding: as.flag}, rows: want}.check)
			}
		}
	}
}

func TestEncodingsThatNeedCare(t *testing.T) {
	const polish = "email,name\nada@example.com,Anna Węgrzyn\n"
	accents := strings.Repeat("é€𝄞", 20_000)
	escapes := `{"email":"ada@example.com","attributes":{"x":"` + strings.Repeat(`\"\\}`, 20_000) + `"}}`
	long := "email,name\n" + strings.Repeat(strings.Repeat(" ", 1023)+"\n", sampleBytes>>10)
	checkReadings(t, []reading{
		{name: "another code page", text: encode(t, charmap.Windows1250, polish), refusal: "line 2 is not valid UTF-8"},
		{name: "named", text: encode(t, charmap.Windows1250, polish), flags: Flags{Encoding: "CP1250"},
			rows: []string{`{"email":"ada@example.com","displayName":"Anna Węgrzyn"}`}},
		{name: "Macintosh", text: encode(t, charmap.Macintosh, "email,name\nada@example.com,Jürgen\n"), refusal: "--encoding"},
		{name: "a DOS code page", text: encode(t, charmap.CodePage850, "email,name\nada@example.com,Zoë\n"), flags: Flags{Encoding: "cp850"},
			rows: []string{`{"email":"ada@example.com","displayName":"Zoë"}`}},
		{name: "first accent far down", text: long + "ada@example.com,Zo\xeb\n", refusal: "line 1026 is not valid UTF-8"},
		{name: "UTF-8 named", text: "email,name\nada@example.com,Zo\xeb", flags: Flags{Encoding: "utf8"}, refusal: "windows-1250"},
		{name: "UTF-8 marked", text: "\ufeffemail,name\nada@example.com,Zo\xeb", refusal: "line 2 is not valid UTF-8"},
		{name: "a byte that the code page lacks", text: "email,name\nada@example.com,\x81", flags: Flags{Encoding: "windows-1252"},
			refusal: "line 2 is not valid windows-1252"},
		{name: "half a surrogate pair", text: "\xff\xfea\x00\x00\xd8a\x00", refusal: "line 1 is not valid UTF-16LE"},
		{name: "UTF-16 without a mark", text: "e\x00m\x00a\x00i\x00l\x00", refusal: "--encoding"},
		{name: "UTF-32", text: encode(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), polish), refusal: "save the file as UTF-8"},
		{name: "the mark overrides the flag", text: "\ufeff" + polish, flags: Flags{Encoding: "windows-1252"}, format: "in UTF-8",
			rows: []string{`{"email":"ada@example.com","displayName":"Anna Węgrzyn"}`}},
		{name: "the file's own U+FFFD", text: "email,name\nada@example.com,Zo\ufffd",
			rows: []string{`{"email":"ada@example.com","displayName":"Zo\ufffd"}`}},
		{name: "letters across every buffer", text: "email,x\nada@example.com," + accents, format: "UTF-8",
			rows: []string{`{"email":"ada@example.com","attributes":{"x":"` + accents + `"}}`}},
		{name: "escapes across every buffer", text: escapes, rows: []string{escapes}},
		{name: "one row in another encoding", text: "email,name\nzoe@example.com,Zo\xeb\nada@example.com,Adé\n",
			refusal: "line 2 is not valid UTF-8"},
		{name: "joined files", text: "\ufeffemail\nada@example.com\n\ufeffemail\nbo@example.com\n\x1a", rows: []string{only("ada"), only("bo")}},
		{name: "NUL in a cell", text: "email,name\nada@example.com,Ada\x00", refusal: "line 2 has a NUL character"},
		{name: "workbook", text: "PK\x03\x04\x14\x00", refusal: "save the sheet as CSV"},
		{name: "gzip", text: "\x1f\x8b\x08\x00", refusal: "unpack it first"},
	})
}
