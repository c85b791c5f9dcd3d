package access

import "maps"

func init() {
	const (
		all    = "/admin/v1/clients/{clientId}/apps"
		one    = all + "/{appId}"
		newApp = `{"name":"{unique}","kind":"service"}`
	)
	maps.Copy(access, rows{
		"GET " + all:                          {admins, 200, ""},
		"POST " + all:                         {admins, 201, newApp},
		"GET " + one:                          {admins, 200, ""},
		"PATCH " + one:                        {admins, 200, `{"name":"Renamed"}`},
		"DELETE " + one:                       {admins, 204, ""},
		"POST " + one + "/rotate-secret":      {admins, 200, ""},
		"POST " + one + "/revoke-old-secrets": {admins, 200, ""},
	})
	props["appId"] = func(s *scene) string {
		id := s.Admin().Post("/apps", s.fill(newApp)).Want(201).Text("appId")
		s.Admin().Post("/apps/"+id+"/rotate-secret", "").Want(200)
		return id
	}
}
