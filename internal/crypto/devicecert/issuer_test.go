package devicecert

import (
	"context"
	"errors"
	"testing"
	"time"
)

func TestCallersBeyondTheBoundsAreRefused(t *testing.T) {
	authority, err := NewAuthority("acme", time.Now())
	if err != nil {
		t.Fatal(err)
	}
	issuer := &Issuer{admitted: make(chan struct{}, 1), working: make(chan struct{}, 1)}
	issue := func(ctx context.Context, when string, want error) {
		t.Helper()
		if _, err := issuer.Issue(ctx, authority, Subject{Tenant: "acme", UserID: "ada", DeviceID: "phone"}, time.Now()); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", when, err, want)
		}
	}

	issuer.admitted <- struct{}{}
	issue(t.Context(), "with the queue full", errBusy)
	<-issuer.admitted

	issuer.working <- struct{}{}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	issue(ended, "giving up in the queue", errBusy)
	<-issuer.working

	issue(t.Context(), "once there is room", nil)
}
