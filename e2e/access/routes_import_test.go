package access

import (
	"maps"
)

func init() {
	maps.Copy(access, rows{
		"POST /admin/v1/clients/{clientId}/import": {admins, 200, `{"users":[{"email":"{unique}@example.com"}]}`},
		"GET /admin/v1/clients/{clientId}/export":  {admins, 200, "hashes=true"},
	})
}
