package e2e

import (
	"maps"
	"sync/atomic"
)

func init() {
	admins := access["GET /admin/v1/clients"].audience
	maps.Copy(access, rows{
		"GET " + projectionsAPI:                      {admins, 200, ""},
		"POST " + projectionsAPI + "/{name}/rebuild": {admins, 202, ""},
		"POST " + projectionsAPI + "/{name}/check":   {admins, 202, ""},
		"POST " + projectionsAPI + "/{name}/cancel":  {admins, 204, ""},
	})

	// Projections belong to no tenant, so tests that run side by side take different ones.
	var turn atomic.Int64
	props["name"] = func(s *scene) string {
		names := []string{"erasures", "identities", "groups", "devices"}
		name := names[turn.Add(1)%int64(len(names))]
		admin(s.t, s.site).Post(projectionsAPI+"/"+name+"/cancel", "").Want(204)
		return name
	}
}
