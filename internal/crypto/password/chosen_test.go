package password

import (
	"errors"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain/user"
)

func TestCommonPasswordsCannotBeChosen(t *testing.T) {
	for _, common := range []user.Password{
		"password", "PASSWORD", "Password1", " password ", "ｐａｓｓｗｏｒｄ", "12345678", "123456789012", "iloveyou",
		"jennifer", "aaaaaaaaaa", "éééééééé", "xq7xq7xq7", "passwordpassword", "abcdefghij", "qwertzuiop", "        ",
	} {
		if err := CheckChosen(common, 8); !errors.Is(err, ErrCommon) {
			t.Errorf("%q: got %v", string(common), err)
		}
	}
	for _, good := range []user.Password{"correct horse battery", "ffqkjhrq", "SecurePass123", "пароль от дома"} {
		if err := CheckChosen(good, 8); err != nil {
			t.Errorf("%q: got %v", string(good), err)
		}
	}
}

func TestAChosenPasswordIsMeasuredInCharacters(t *testing.T) {
	for _, short := range []user.Password{"", "ffqkjhrqdkh", "пароль дома"} {
		if err := CheckChosen(short, 12); err == nil || !strings.Contains(err.Error(), "at least 12 characters") {
			t.Errorf("%q: got %v", string(short), err)
		}
	}
}
