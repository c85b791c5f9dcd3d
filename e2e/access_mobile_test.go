package e2e

import "maps"

func init() {
	const oneUser = mobileAPI + "/user/{userId}"
	self := serves(ownToken, ownBareToken)
	reaching := self.and(writes, staffToken, managerToken).refusing(403, reads, audits, peerToken, foreignToken).refusing(404, foreignPartner)
	maps.Copy(access, rows{
		"POST " + mobileAPI + "/user/login":        {everyone, 200, object("email", "{email}", "password", password)},
		"POST " + oneUser + "/authorise":           {everyone, 200, object("session_token", "{sessionToken}")},
		"POST " + oneUser + "/authorize":           {everyone, 200, object("session_token", "{sessionToken}")},
		"POST " + oneUser + "/logout":              {self.refusing(403, peerToken, staffToken, foreignToken), 200, ""},
		"GET " + oneUser:                           {reaching.and(reads), 200, ""},
		"POST " + oneUser + "/notify":              {reaching, 200, object("message", "{unique}")},
		"POST " + mobileAPI + "/device/{deviceId}": {tokenHolders.and(ownBareToken), 201, object("device_type", "ios")},
	})
}
