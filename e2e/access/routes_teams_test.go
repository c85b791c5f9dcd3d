package access

import (
	"maps"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/e2e/internal/kit"
)

const managerToken power = "the token of a manager in the user's organisation"

func init() {
	const client = "/api/client/{clientId}"
	maps.Copy(access, rows{
		"GET " + client + "/device-ca":                              {readers, 200, ""},
		"POST " + client + "/device-ca/rotate":                      {writers, 200, ""},
		"GET " + client + "/device-certificates/{certificateId}":    {readers, 200, ""},
		"DELETE " + client + "/device-certificates/{certificateId}": {writers, 200, ""},
		"GET " + client + "/users/{userId}/athlete":                 {readers, 200, ""},
		"PATCH " + client + "/users/{userId}/athlete":               {writers, 200, kit.Object("role", "admin")},
	})
	// An RSA key is slow to make, so one certificate serves all: reads go first, and revoking can be repeated.
	fixtures["certificateId"] = func(s *scene) string {
		return s.NewPerson().Post(kit.MobileAPI+"/device/"+uuid.NewString(), kit.WithToken("")).Want(201).Text("certificate.id")
	}
	for all, id := range map[string]string{client + "/teams": "/{teamId}", client + "/training-groups": "/{trainingGroupId}"} {
		maps.Copy(access, rows{
			"GET " + all:                               {readers, 200, ""},
			"POST " + all:                              {writers, 201, kit.Object("name", "{unique}")},
			"GET " + all + id:                          {readers, 200, ""},
			"PATCH " + all + id:                        {writers, 200, kit.Object("name", "{unique}")},
			"DELETE " + all + id:                       {writers, 200, ""},
			"GET " + all + id + "/members":             {readers, 200, ""},
			"PUT " + all + id + "/members/{userId}":    {writers, 200, ""},
			"DELETE " + all + id + "/members/{userId}": {writers, 200, ""},
		})
	}

	lesserPowers[managerToken] = peerToken
	credentials = append(credentials, []credential{
		{"a manager's token", "Authorization", "Bearer {managerToken}", managerToken},
		{"the token of another organisation's manager", "Authorization", "Bearer {rivalToken}", peerToken},
	}...)
	// managerOf also puts the user whom the request is about into the club.
	managerOf := func(organization string) func(*scene) string {
		return func(s *scene) string {
			s.Patch(s.fill("/users/{userId}/athlete"), kit.Object("organization_id", kit.Club)).Want(200)
			return s.NewAthlete("manager", organization).Token
		}
	}
	maps.Copy(props, makers{
		"managerToken":    managerOf(kit.Club),
		"rivalToken":      managerOf(kit.RivalClub),
		"deviceId":        func(*scene) string { return uuid.NewString() },
		"teamId":          func(s *scene) string { return s.NewTeam(kit.Object("name", "Team")) },
		"trainingGroupId": func(s *scene) string { return s.NewTrainingGroup() },
	})
}
