package access

import (
	"maps"

	"github.com/rollbook/rollbook/e2e/internal/kit"
)

// Passkeys need a browser and a host name, so those who are served get as far as that refusal. See e2e/browser.
func init() {
	const (
		post       = "POST " + kit.AuthAPI + "/passkeys"
		credential = `{"id":"AQ","rawId":"AQ","type":"public-key","response":{}}`
	)
	maps.Copy(access, rows{
		post + "/register/options": {tokenHolders, 409, ""},
		post + "/register":         {tokenHolders, 400, credential},
		post + "/login/options":    {everyone, 409, ""},
		post + "/login":            {everyone, 400, credential},
	})
}
