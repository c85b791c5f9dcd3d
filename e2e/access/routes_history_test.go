package access

import (
	"maps"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/rig"
)

var auditors = writers.and(audits)

func init() {
	const client = "GET /api/client/{clientId}"
	maps.Copy(access, rows{
		client + "/access-log":                   {auditors, 200, "limit=2"},
		"GET /admin/v1/access-log":               {admins, 200, "limit=2"},
		client + "/events":                       {auditors, 200, "limit=2"},
		client + "/users/{userId}/history":       {auditors, 200, ""},
		client + "/accounts/{accountId}/history": {auditors, 200, ""},
		client + "/audit/checkpoint":             {auditors, 200, ""},
		client + "/audit/export":                 {auditors, 200, ""},
	})
}

// A moment in the query gives these two routes another audience than their rows have.
func TestThePastWithEveryCredential(t *testing.T) {
	s := newScene(t, rig.Shared(t))
	for _, route := range []string{"GET /api/client/{clientId}/users/{userId}", "GET /api/client/{clientId}/accounts/{accountId}/access"} {
		for _, c := range credentials {
			client, _, path, _ := s.aim(route, c)
			for _, moment := range []string{"?atVersion=1", "?asOf=2999-01-01"} {
				if reply, want := client.Get(path+moment), max(200, auditors.refusal(c.power)); reply.Status != want {
					t.Errorf("%s: %v\nwant status %d", c.name, reply, want)
				}
			}
		}
	}
}
