package devicecert

import (
	"testing"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/admission"
)

func TestCallersBeyondTheBoundsAreRefused(t *testing.T) {
	authority, err := NewAuthority("acme", time.Now())
	if err != nil {
		t.Fatal(err)
	}
	issuer := &Issuer{admission.New(admission.Limits{Capacity: 1})}
	issue := func() error {
		_, err := issuer.Issue(t.Context(), authority, Subject{Tenant: "acme", UserID: "ada", DeviceID: "phone"}, time.Now())
		return err
	}

	other := issuer.cores.Force(admission.Caller{Tenant: "other"}, 1)
	if err := issue(); domain.CodeOf(err) != domain.CodeUnavailable {
		t.Errorf("with every core taken, got %v", err)
	}
	other.Release()
	if err := issue(); err != nil {
		t.Errorf("once there is room, got %v", err)
	}
}
