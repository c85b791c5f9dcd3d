package hosted

import (
	"crypto/subtle"
	"encoding/hex"
	"net/http"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// linkCookie tells the link pages that this browser asked for mail to an address. Without it, anyone could
// sign a stranger in to their own account, by passing on a link.
const linkCookie = "rollbook_link"

// LinkCommand returns what goes with a command that mails a link, which is to carry the flow.
func (v *Visit) LinkCommand() command.Request {
	req := v.SignInCommand()
	req.Continue = v.Site.SealFlow(v.Flow)
	return req
}

// AwaitLink returns a reply that marks the browser as having asked for a link to an address.
func (v *Visit) AwaitLink(reply rest.Reply, to user.Email) rest.Reply {
	return WithCookies(reply, v.CookieAt(v.Site.basePath+"/link", linkCookie, v.Site.linkMark(v.Tenant, to), FlowLifetime))
}

// AwaitsLink reports whether a form of our own comes from a browser with that mark.
func (s *Site) AwaitsLink(r *http.Request, tenantID string, to user.Email) bool {
	marked := subtle.ConstantTimeCompare([]byte(CookieValue(r, linkCookie)), []byte(s.linkMark(tenantID, to))) == 1
	return marked && s.auth.IsFromOwnPage(r)
}

func (s *Site) linkMark(tenantID string, to user.Email) string {
	mark := s.key.Hash(linkCookie, tenantID, to.Canonical())
	return hex.EncodeToString(mark[:])
}
