package e2e

import "maps"

func init() {
	const oneUser = mobileAPI + "/user/{userId}"
	self := serves(ownToken, ownBareToken)
	maps.Copy(access, rows{
		"POST " + mobileAPI + "/user/login": {everyone, 200, object("email", "{email}", "password", password)},
		"POST " + oneUser + "/authorise":    {everyone, 200, object("session_token", "{sessionToken}")},
		"POST " + oneUser + "/authorize":    {everyone, 200, object("session_token", "{sessionToken}")},
		"POST " + oneUser + "/logout":       {self.refusing(403, peerToken, staffToken, foreignToken), 200, ""},
		"GET " + oneUser: {
			self.and(writes, reads, staffToken).refusing(403, audits, peerToken, foreignToken).refusing(404, foreignPartner), 200, "",
		},
	})
}
