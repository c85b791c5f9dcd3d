package access

import "maps"

func init() {
	const (
		all         = "/admin/v1/operators"
		one         = all + "/{operatorId}"
		newOperator = `{"email":"{unique}@example.com","role":"viewer"}`
	)
	maps.Copy(access, rows{
		"GET " + all:                 {admins, 200, ""},
		"POST " + all:                {admins, 201, newOperator},
		"PATCH " + one:               {admins, 200, `{"role":"auditor"}`},
		"GET " + one + "/history":    {admins, 200, ""},
		"DELETE " + one:              {admins, 204, ""},
		"DELETE " + one + "/factors": {admins, 204, ""},
	})
	props["operatorId"] = func(s *scene) string { return s.AddOperator(s.fill(newOperator)).ID }
}
