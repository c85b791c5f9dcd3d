package commands

import (
	"testing"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/device"
)

func TestEachUserMayRegisterThirtyDevicesAMinute(t *testing.T) {
	f := newFixture(t)
	grace, other := f.create("grace@example.com"), f.create("other@example.com")
	register := func(f fixture, ref UserRef) error {
		_, err := f.RegisterDevice(t.Context(), signedIn(ref, 1), device.Device{ID: uuid.NewString(), Type: "ios"})
		return err
	}
	for range 29 { // These are only counted, as each key would cost a tenth of a second.
		expect(t, f.limiter.Take(t.Context(), f.limit(request(), registrationRate, "device registrations", grace.ID)), nil)
	}
	expect(t, register(f, grace), nil)
	equal(t, domain.CodeThrottled, domain.CodeOf(register(f.secondInstance(), grace)))
	expect(t, register(f, other), nil)
}
