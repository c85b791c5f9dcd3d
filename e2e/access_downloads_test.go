package e2e

import "maps"

func init() {
	maps.Copy(access, rows{
		"GET /admin/v1/backup": {admins, 200, ""},
	})
}
