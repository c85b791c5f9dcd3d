package access

import (
	"maps"

	"github.com/rollbook/rollbook/e2e/internal/kit"
)

func init() {
	const oneUser = kit.MobileAPI + "/user/{userId}"
	self := serves(ownToken, ownBareToken)
	reaching := self.and(writes, staffToken, managerToken).refusing(403, reads, audits, peerToken, foreignToken).refusing(404, foreignPartner)
	maps.Copy(access, rows{
		"POST " + kit.MobileAPI + "/user/login":        {everyone, 200, kit.Object("email", "{email}", "password", kit.Password)},
		"POST " + oneUser + "/authorise":               {everyone, 200, kit.Object("session_token", "{sessionToken}")},
		"POST " + oneUser + "/authorize":               {everyone, 200, kit.Object("session_token", "{sessionToken}")},
		"POST " + oneUser + "/logout":                  {self.refusing(403, peerToken, staffToken, foreignToken), 200, ""},
		"GET " + oneUser:                               {reaching.and(reads, audits), 200, ""},
		"POST " + oneUser + "/notify":                  {reaching, 200, kit.Object("message", "{unique}")},
		"POST " + kit.MobileAPI + "/device/{deviceId}": {tokenHolders.and(ownBareToken), 201, kit.Object("device_type", "ios")},
	})
}
