package chaos

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"

	"github.com/rollbook/rollbook/e2e/internal/history"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/readmodel/views"
)

const projectionsPath = "/admin/v1/projections"

// projections returns nothing while the instance cannot say.
func (l *load) projections() []views.Projection {
	var list struct{ Projections []views.Projection }
	got := l.send(l.nodes[0], history.Op{ID: "admin"}, request{method: "GET", path: projectionsPath}, requestTimeout)
	_ = json.Unmarshal(got.body, &list)
	return list.Projections
}

// requestRebuild reports whether the instance took up the work.
func (l *load) requestRebuild(n *node, name string) bool {
	r := request{method: "POST", path: projectionsPath + "/" + name + "/rebuild"}
	return l.send(n, history.Op{ID: "admin"}, r, requestTimeout).status == http.StatusAccepted
}

// usersSchema identifies the schema that serves users, which a swap replaces.
func (l *load) usersSchema() string {
	db := l.database()
	defer db.Close()
	return db.Column(`SELECT 'rollbook_users'::regnamespace::oid::text`)[0]
}

// awaitRebuilds waits for those under way. None may have failed or been forgotten, whatever faults hit it.
func (l *load) awaitRebuilds() {
	l.t.Helper()
	var all []views.Projection
	rig.Eventually(l.t, "the rebuilds have ended", func() bool {
		all = l.projections()
		return len(all) > 0 && !slices.ContainsFunc(all, func(p views.Projection) bool {
			return p.State == views.ProjectionRebuilding
		})
	})
	for _, p := range all {
		if p.Failure != nil {
			l.report(history.Finding{Promise: replayable, Detail: fmt.Sprintf("%s failed: %+v", p.Name, *p.Failure)})
		}
	}
	if l.outgoingSchema != "" && l.outgoingSchema == l.usersSchema() {
		l.report(history.Finding{Promise: history.Exercised, Detail: "the last rebuild of users ended in no swap"})
	}
}
