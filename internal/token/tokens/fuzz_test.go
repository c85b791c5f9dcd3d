package tokens

import (
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
)

// FuzzVerify signs any claims, and then puts a text in the place of some of the token's bytes.
func FuzzVerify(f *testing.F) {
	f.Add("acme", "key-1", uint16(0), uint8(0), "")
	f.Add("acme", "Λς<\">", uint16(0), uint8(36), "eyJhbGciOiJub25lIn0")
	f.Add("", "", uint16(130), uint8(1), ".")
	master := must(masterkey.Parse(strings.Repeat("ab", 32)))
	signer, otherKind := NewSigner(master, masterkey.SignClientTokens), NewSigner(master, masterkey.SignCustomTokens)
	f.Fuzz(func(t *testing.T, tenant, subject string, at uint16, cut uint8, put string) {
		if domain.CheckText(tenant) != nil || domain.CheckText(subject) != nil {
			return
		}
		want := Claims{Tenant: tenant, Subject: subject, Issued: time.Unix(1e9, 0), Expires: time.Unix(1e10, 0)}
		token := must(signer.Sign(want))
		from := int(at) % (len(token) + 1)
		edited := token[:from] + put + token[min(len(token), from+int(cut)):]
		if _, err := otherKind.Verify(edited); err == nil {
			t.Errorf("%q passes for another kind", edited)
		}
		got, err := signer.Verify(edited)
		// Go's base64 skips line breaks, so the signature may hold some.
		switch intact := strings.NewReplacer("\r", "", "\n", "").Replace(edited) == token; {
		case err != nil && (edited == token || domain.CodeOf(err) != domain.CodeUnauthenticated):
			t.Errorf("%q gave %v", edited, err)
		case err == nil && (!intact || !cmp.Equal(want, got)):
			t.Errorf("%q gave %+v", edited, got)
		}
	})
}
