package user

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain/internal/scenario"
)

const hasNUL = "must not contain the NUL character"

func TestParseEmail(t *testing.T) {
	longest := strings.Repeat("a", 254-len("@example.com")) + "@example.com"
	scenario.Accepts(t, ParseEmail, map[string]Email{
		"  Ada@Example.com\n":     "Ada@Example.com",
		"o'neil+a/b@a.example.io": "o'neil+a/b@a.example.io",
		"e\u0301@bücher.example":  "é@bücher.example",
		longest:                   Email(longest),
	})
	scenario.Refuses(t, ParseEmail, "must be a valid email address",
		"", "ada", "ada@", "@example.com", "ada@example", "ada@example.", "ada@.com", "ada@example..com", "a..b@example.com",
		"a@b@example.com", "a b@example.com", `"a b"@example.com`, `"ada"@example.com`, "Ada <ada@example.com>",
		"ada@example.com (Ada)", "ada@example.com,bob@example.com", "ada@[127.0.0.1]", "ada@example.com/x",
		"ada@example.com\r\nBcc: bob@example.com", "a\u200bda@example.com", "a\u00a0da@example.com")
	scenario.Refuses(t, ParseEmail, "must be at most 254 bytes", "a"+longest)
	scenario.Refuses(t, ParseEmail, hasNUL, "a\x00@example.com")
}

func TestEmailsAreTheSameOnlyUpToCase(t *testing.T) {
	for _, tc := range []struct {
		a, b Email
		same bool
	}{
		{"test@example.com", "TesT@EXAMPLE.com", true},
		{"Λ@example.com", "λ@example.com", true},
		{"ΟΔΟΣ@example.com", "οδος@example.com", true},
		{" e\u0301@example.com", "É@example.com", true},
		{"e@example.com", "é@example.com", false},
		{"ı@example.com", "i@example.com", false},
		{"a+b@example.com", "a@example.com", false},
	} {
		if got := tc.a.Key() == tc.b.Key(); got != tc.same {
			t.Errorf("%s and %s: same is %t", tc.a, tc.b, got)
		}
	}
}

func TestParsePassword(t *testing.T) {
	parse := func(s string) (Password, error) { return ParsePassword(s, 6) }
	longest := strings.Repeat("é", 512)
	scenario.Accepts(t, parse, map[string]Password{
		"  Abc  ":     "  Abc  ",
		"abcde\u0301": "abcde\u0301",
		longest:       Password(longest),
	})
	scenario.Refuses(t, parse, "must be at least 6 characters", "", "ééééé")
	scenario.Refuses(t, parse, "must be at most 1024 bytes", longest+"a")
	scenario.Refuses(t, parse, hasNUL, "abcdef\x00")
}

func TestAPasswordIsNeverFormatted(t *testing.T) {
	for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%q"} {
		if got := fmt.Sprintf(verb, struct{ Password Password }{"hunter2"}); strings.Contains(got, "hunter2") {
			t.Errorf("%s gives %s", verb, got)
		}
	}
}

func TestParseProfileFields(t *testing.T) {
	name := strings.Repeat("é", 255)
	scenario.Accepts(t, ParseName, map[string]string{"  <b>Ada  ": "<b>Ada", name: name})
	scenario.Refuses(t, ParseName, "must be at most 255 characters", name+"a")
	scenario.Accepts(t, ParseDisplayName, map[string]string{name + " " + name: name + " " + name})
	scenario.Refuses(t, ParseDisplayName, "must be at most 512 characters", strings.Repeat("a", 513))

	scenario.Accepts(t, ParsePhotoURL, map[string]string{
		" ":                             "",
		"HTTPS://example.com/a.png?s=1": "HTTPS://example.com/a.png?s=1",
	})
	scenario.Refuses(t, ParsePhotoURL, "must be an http or https URL",
		"javascript:alert(1)", "javascript://example.com/%0aalert(1)", "data:image/png,x", "//example.com/a", "https:///a", "http://a\nb")

	for _, number := range []string{"", "+85291234567", "(020) 7946-0000", "+1 555.0100 ext. 12"} {
		scenario.Accepts(t, ParsePhoneNumber, map[string]string{" " + number: number})
	}
	scenario.Refuses(t, ParsePhoneNumber, "must be a phone number, such as +44 20 7946 0000", "+", "call me", "1\n2", "=1+1")

	scenario.Accepts(t, ParseLocale, map[string]string{
		"":           "",
		"EN":         "en",
		"zh_hk":      "zh-HK",
		"zh-hant-tw": "zh-Hant-TW",
		"iw":         "iw",
	})
	scenario.Refuses(t, ParseLocale, "must be a language tag, such as en or zh-HK", "e", "en US", "en-", "12")
}

func TestParsePersonalInfoFields(t *testing.T) {
	scenario.Accepts(t, ParseGender, map[string]Gender{"female": "FEMALE", "Non_Binary": "NON_BINARY"})
	scenario.Refuses(t, ParseGender, "must be one of MALE, FEMALE, NON_BINARY, OTHER, UNSPECIFIED, UNDEFINED", "", "f")
	scenario.Accepts(t, ParseActivityLevel, map[string]ActivityLevel{"not_active": "NOT_ACTIVE"})
	scenario.Refuses(t, ParseActivityLevel, "must be one of NOT_ACTIVE, LOW, MEDIUM, MODERATE, HIGH", "not active")
	scenario.Accepts(t, ParseFitnessLevel, map[string]FitnessLevel{"advanced": "ADVANCED"})
	scenario.Refuses(t, ParseFitnessLevel, "must be one of BEGINNER, INTERMEDIATE, ADVANCED", "expert")

	scenario.Accepts(t, ParseDate, map[string]Date{
		"  2000-02-29": "2000-02-29", "1990-01-01T00:00:00.000Z": "1990-01-01", "1990-01-01T00:30:00+08:00": "1990-01-01",
	})
	scenario.Refuses(t, ParseDate, "must be a real date, written YYYY-MM-DD", "", "1900-02-29",
		"1990-13-01", "1990-1-1", "01/02/1990")

	scenario.Accepts(t, ParseMeasure, map[json.Number]json.Number{"0": "0", "170.50": "170.50", "1e3": "1e3"})
	scenario.Refuses(t, ParseMeasure, "must be a number from 0 to 1000",
		"", "-1", "1000.1", "1e999", "NaN", "+5", ".5", "05", "0x1p2", json.Number("1."+strings.Repeat("0", 39)))
}

func TestParseMembershipFields(t *testing.T) {
	scenario.Accepts(t, ParseType, map[string]Type{"PLAYER": TypePlayer, "cms": TypeCMS, "silvercare": TypeSilverCare})
	scenario.Refuses(t, ParseType, "must be one of player, cms, silverCare", "", "admin")
	scenario.Accepts(t, ParseStanding, map[string]string{
		" ACTIVE ": "active",
		"Admin":    "admin",
		"On Hold":  "On Hold",
		"ADMİN":    "ADMİN",
	})
	scenario.Refuses(t, ParseStanding, "must be at most 64 characters", strings.Repeat("a", 65))
}

func TestParseCollection(t *testing.T) {
	scenario.Accepts(t, ParseCollection, map[string]Collection{"lesson-plays": "lesson-plays", "V2.a_b": "V2.a_b"})
	scenario.Refuses(t, ParseCollection, "must be 1 to 64 letters, digits, dots, hyphens or underscores, and start with a letter or digit",
		"", "..", "a/b", "a\n", strings.Repeat("a", 65))
}

func TestParseBookmarks(t *testing.T) {
	most := slices.Repeat([]string{strings.Repeat("a", 128)}, 1000)
	if got, err := ParseBookmarks(most); !slices.Equal(got, most) || err != nil {
		t.Errorf("the longest list gave %d ids, %v", len(got), err)
	}
	scenario.Refuses(t, ParseBookmarks, "must hold at most 1000 ids", make([]string, 1001))
	scenario.Refuses(t, ParseBookmarks, "must hold ids of at most 128 bytes", []string{"a", most[0] + "a"})
	scenario.Refuses(t, ParseBookmarks, hasNUL, []string{"a", "\x00"})
}
