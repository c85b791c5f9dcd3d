package user

import (
	"errors"
	"testing"
)

func TestOnlyAPasskeyThatVerifiedItsUserWorksAlone(t *testing.T) {
	if err := (Passkey{UserVerified: true}).CheckWorksAlone(); err != nil {
		t.Errorf("one that did is refused: %v", err)
	}
	if err := (Passkey{}).CheckWorksAlone(); !errors.Is(err, errSecondFactorOnly) {
		t.Errorf("one that did not gets %v", err)
	}
}
