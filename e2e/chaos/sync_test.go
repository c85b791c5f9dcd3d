package chaos

import (
	"fmt"
	"strings"

	"github.com/rollbook/rollbook/e2e/internal/history"
)

// staffDomain ends the email of each user whom a sync makes. No other operation touches them.
const staffDomain = "@staff.example"

// sync sends rows for a few external ids that all clients want just now. Each row has an email of its own,
// so nothing but the claim on the external id keeps two clients from creating one person twice.
func (c *client) sync() {
	op := c.newOp(history.Sync, "")
	op.Keyed = true // A sync needs no key to be sent again, and ignores it.
	var externalIDs, rows []string
	first := c.targets.creates.Load()
	for n := first; n < first+3; n++ {
		externalIDs = append(externalIDs, fmt.Sprint("staff-", n))
		rows = append(rows, fmt.Sprintf(`{"externalId":"staff-%d","email":"%s%[1]d%[3]s"}`, n, op.ID, staffDomain))
	}
	answer, _ := c.perform(&op, request{
		method: "POST", path: "/sync", body: `{"users":[` + strings.Join(rows, ",") + `]}`, answers: []int{200},
	})
	op.Synced = map[string]string{}
	for i, result := range answer.Results {
		if result.Outcome != "refused" {
			op.Synced[externalIDs[i]] = result.UID
		}
	}
	c.record(op)
}
