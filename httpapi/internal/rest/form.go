package rest

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"net/url"
	"time"

	"github.com/rollbook/rollbook/domain"
)

// NonceField names the hidden field that a Route's Form has a new random text in, each time that it is shown.
const NonceField = "nonce"

// firstTapLimit is how long a repeated form waits for the first one's reply, before it is tried itself.
const firstTapLimit = 5 * time.Second

// answerForm makes a double tap harmless. The browser hangs up on the first request and shows the second reply,
// while the first may have spent a code already. So the first runs to its end, and the second gets its reply.
// The key is the whole form, so that one which was corrected after going back is a new write.
func (s *Server) answerForm(route Route, w *Trace, r *Request) (Reply, error) {
	if sent, _ := url.ParseQuery(string(r.Content)); sent.Get(NonceField) == "" {
		return Reply{}, domain.Invalid(NonceField, "is required")
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(r.Context()), requestLimit)
	defer cancel()
	r.Request = r.WithContext(ctx)
	key := sha256.Sum256(r.Content)
	route.PerSession = true
	return s.answerOnce(route, w, r, hex.EncodeToString(key[:]))
}
