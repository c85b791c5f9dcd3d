package commands

import (
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/throttle"
	"github.com/rollbook/rollbook/commands/internal/unique"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/store/ratelimit"
)

func TestEachUserMayRegisterThirtyDevicesAMinute(t *testing.T) {
	f := newFixture(t)
	grace, other := f.create("grace@example.com"), f.create("other@example.com")
	register := func(f fixture, ref command.UserRef) error {
		_, err := f.Devices.Register(t.Context(), signedIn(ref, 1), device.Device{ID: uuid.NewString(), Type: "ios"})
		return err
	}
	limiter := throttle.New(ratelimit.New(f.pool), unique.New(f.config.Master))
	limit := limiter.Limit(request(), tenant.Rate{Most: 30, Window: time.Minute}, "device registrations", grace.ID)
	for range 29 { // These are only counted, as each key would cost a tenth of a second.
		expect(t, limiter.Take(t.Context(), limit), nil)
	}
	expect(t, register(f, grace), nil)
	equal(t, domain.CodeThrottled, domain.CodeOf(register(f.secondInstance(), grace)))
	expect(t, register(f, other), nil)
}
