package usermodel

import (
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

func TestSearchCoversTheNamesThatOtherSystemsUse(t *testing.T) {
	u := user.User{}.Evolve(user.Created{ExternalID: "E-7"}, domain.Stamp{}).
		Evolve(user.SCIMUserNameChanged{To: "MFairfax"}, domain.Stamp{})
	for _, word := range []string{"e-7", "mfairfax"} {
		if text := SearchText(&u); !strings.Contains(text, word) {
			t.Errorf("%q is not in %q", word, text)
		}
	}
}
