package access

import (
	"maps"
	"sync/atomic"

	"github.com/rollbook/rollbook/e2e/internal/kit"
)

func init() {
	admins := access["GET /admin/v1/clients"].audience
	maps.Copy(access, rows{
		"GET /metrics":                              {admins, 200, ""},
		"GET /admin/v1/projections":                 {admins, 200, ""},
		"POST /admin/v1/projections/{name}/rebuild": {admins, 202, ""},
		"POST /admin/v1/projections/{name}/check":   {admins, 202, ""},
		"POST /admin/v1/projections/{name}/cancel":  {admins, 204, ""},
	})

	// Projections belong to no tenant, so tests that run side by side take different ones.
	var turn atomic.Int64
	props["name"] = func(s *scene) string {
		names := []string{"erasures", "identities", "groups", "devices"}
		name := names[turn.Add(1)%int64(len(names))]
		kit.Admin(s.T, s.Site).Post(kit.ProjectionsAPI+"/"+name+"/cancel", "").Want(204)
		return name
	}
}
