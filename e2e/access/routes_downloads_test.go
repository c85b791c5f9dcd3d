package access

import (
	"maps"
)

func init() {
	maps.Copy(access, rows{
		"GET /admin/v1/backup":                           {admins, 200, ""},
		"GET /api/user/data":                             {signedIn, 200, ""},
		"GET /api/client/{clientId}/users/{userId}/data": {writers, 200, ""},
	})
}
