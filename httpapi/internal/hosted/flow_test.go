package hosted

import (
	"errors"
	"testing"
	"time"

	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/internal/crypto/seal"
)

func TestAFlowOpensOnlyInItsTenantAndInTime(t *testing.T) {
	s := &Site{key: seal.NewKey()}
	flow := Flow{Tenant: "acme", Continue: AccountPath}
	if got, err := s.OpenFlow("acme", s.SealFlow(flow)); err != nil || got.Continue != AccountPath {
		t.Errorf("got %+v, %v", got, err)
	}
	expired, foreign := flow, flow
	expired.Expires, foreign.Tenant = time.Now().Add(-time.Second), "other"
	lasting := Flow{Expires: time.Now().Add(time.Hour)}
	for name, text := range map[string]string{
		"expired":          s.SealFlow(expired),
		"another tenant's": s.SealFlow(foreign),
		"another purpose":  Seal(s, challengeCookie, "acme", lasting),
		"cut short":        s.SealFlow(flow)[:20],
	} {
		if _, err := s.OpenFlow("acme", text); !errors.Is(err, page.ErrLapsed) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
