package tenant

import (
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

func TestADeletedTenantStaysSoOnceItsEventsNoLongerOpen(t *testing.T) {
	var deleted Tenant
	for _, event := range []domain.Event{domain.Redacted{Name: "tenant.created"}, DeletionStarted{}, Deleted{}} {
		deleted = deleted.Evolve(event, domain.Stamp{})
	}
	_, err := deleted.Create(KeyIssued{})
	expect.Error(t, err, ErrIDRetired)
	_, err = deleted.SetSuspended(false)
	expect.Error(t, err, errNoChanges)
	_, err = deleted.IssueKey(KeyIssued{})
	expect.Error(t, err, errNoChanges)
	events, err := deleted.StartDeletion("acme")
	expect.NoError(t, err)
	expect.Equal(t, len(events), 0)
}
