package accesstoken

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

// withoutDatabase returns Keys whose one key stays fresh for a day, so that the table is never read.
func withoutDatabase(f *testing.F) *Keys {
	master, err := masterkey.Parse(masterkey.Generate())
	expect.NoError(f, err)
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	expect.NoError(f, err)
	keys := New(nil, master, "https://a.example.com")
	id := keys.table.idFor("fuzz")
	keys.set.Store(&keySet{asOf: time.Now().Add(MaxLifetime), current: id, byID: map[string]crypto.Signer{id: key}})
	return keys
}

// FuzzVerify puts a text in the place of some of a token's bytes.
func FuzzVerify(f *testing.F) {
	f.Add(uint16(0), uint8(0), "")
	f.Add(uint16(0), uint8(20), "eyJhbGciOiJub25lIiwi")
	f.Add(uint16(150), uint8(1), ".")
	keys, want := withoutDatabase(f), claimsFor(MaxLifetime)
	token, err := keys.Sign(f.Context(), want)
	expect.NoError(f, err)
	f.Fuzz(func(t *testing.T, at uint16, cut uint8, put string) {
		from := int(at) % (len(token) + 1)
		edited := token[:from] + put + token[min(len(token), from+int(cut)):]
		ours := keys.IsOurs(edited)
		got, err := keys.Verify(t.Context(), edited)
		// Go's base64 skips line breaks, so the signature may hold some.
		switch intact := strings.NewReplacer("\r", "", "\n", "").Replace(edited) == token; {
		case err != nil && (edited == token || domain.CodeOf(err) != domain.CodeUnauthenticated):
			t.Errorf("%q gave %v", edited, err)
		case err == nil && (!ours || !intact || !cmp.Equal(want, got)):
			t.Errorf("%q gave %+v, and IsOurs %t", edited, got, ours)
		}
	})
}
