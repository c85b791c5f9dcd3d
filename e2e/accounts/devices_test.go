package accounts

import (
	"crypto/rsa"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"encoding/hex"
	"encoding/pem"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// hasDevices checks which devices a notification is meant for.
func hasDevices(p kit.Person, want ...string) {
	p.Tn.T.Helper()
	outcomes, _ := p.Notify(kit.Unique("hello")).Want(200).At("").(map[string]any)
	kit.Same(p.Tn.T, "the devices", slices.Sorted(slices.Values(want)), slices.Sorted(maps.Keys(outcomes)))
}

func TestRegisteringGivesANewKeyThatTheTenantsCACertifies(t *testing.T) {
	site := rig.Shared(t)
	tn, other := kit.NewTenant(t, site), kit.NewTenant(t, site)
	p, id := tn.NewPerson(), uuid.NewString()
	// These are the tenant's first, so both instances offer an authority.
	replies := kit.Concurrently(2, func(i int) *api.Reply {
		return p.OnInstance(i).With(kit.IdempotencyKey, "ignored").Post(kit.MobileAPI+"/device/"+strings.ToUpper(id), kit.WithToken("ABCDEF"))
	})
	trusting := func(tn kit.Tenant) x509.VerifyOptions {
		roots := x509.NewCertPool()
		kit.Same(t, "whether the CA is PEM", true, roots.AppendCertsFromPEM(tn.Get("/device-ca").Want(200).Body))
		return x509.VerifyOptions{Roots: roots, KeyUsages: []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth}}
	}
	for _, reply := range replies {
		reply.Want(201).Has("device", kit.Object("id", id, "type", "ios", "thing_id", replies[0].Text("device.thing_id")))
		pair, err := tls.X509KeyPair([]byte(reply.Text("certificate.pem")), []byte(reply.Text("certificate.private_key")))
		if err != nil {
			t.Fatal(err)
		}
		if _, err := pair.Leaf.Verify(trusting(tn)); err != nil {
			t.Error(err)
		}
		if _, err := pair.Leaf.Verify(trusting(other)); err == nil {
			t.Error("another tenant's CA vouches for the certificate")
		}
		public, _ := pem.Decode([]byte(reply.Text("certificate.public_key")))
		digest := sha256.Sum256(pair.Leaf.Raw)
		kit.Same(t, "the public key", pair.Leaf.RawSubjectPublicKeyInfo, public.Bytes)
		kit.Same(t, "the key's size", 2048, pair.Leaf.PublicKey.(*rsa.PublicKey).N.BitLen())
		kit.Same(t, "the subject", fmt.Sprintf("CN=%s,OU=%s,O=%s", id, p.ID, tn.ID), pair.Leaf.Subject.String())
		kit.Same(t, "the certificate's id", hex.EncodeToString(digest[:]), reply.Text("certificate.id"))
	}
	kit.Same(t, "whether the keys differ", true, replies[0].Text("certificate.private_key") != replies[1].Text("certificate.private_key"))
	kit.Same(t, "the CA's stream", []string{"device_ca.created"}, site.EventTypes(t, "device_ca/"+tn.ID))
	kit.Same(t, "kept replies", []string{}, site.Database(t).Column(`SELECT owner FROM idempotency_keys WHERE owner = $1`, tn.Stream(p.Path())))
	hasDevices(p, id)
}

func TestBadDevicesAndMessagesAreRefused(t *testing.T) {
	p := kit.NewTenant(t, rig.Shared(t)).NewPerson()
	device := "/device/" + uuid.NewString()
	for _, r := range []struct{ path, body, field string }{
		{"/device/phone", kit.WithToken("a"), "device_id"},
		{device, `{}`, "device_type"},
		{device, `{"device_type":"windows"}`, "device_type"},
		{device, `{"device_type":"ios","push_notifications":{"token":"a","enabled":"yes"}}`, "push_notifications.enabled"},
		{device, kit.WithToken(strings.Repeat("a", 4097)), "push_notifications.token"},
		{"/user/me/notify", `{}`, "message"},
		{"/user/me/notify", kit.Object("message", strings.Repeat("a", 3001)), "message"},
	} {
		kit.Mentions(t, p.Post(kit.MobileAPI+r.path, r.body).Want(400).HasHeader("Status", "InvalidSchema").Text("message"), r.field)
	}
	hasDevices(p)
}

func TestDevicesEndWithTheirSignIn(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p := tn.NewPerson()
	first, second := p.Phone(), p.Phone()
	own, onFirst, onSecond := kit.NewDevice(p.Client, "own"), kit.NewDevice(first.Client, "first"), kit.NewDevice(second.Client, "second")
	hasDevices(p, own, onFirst, onSecond)

	first.Post("/user/me/logout", "").Want(200)
	hasDevices(p, own, onSecond)
	p.Post(kit.AuthAPI+"/password", kit.Object("current_password", kit.Password, "new_password", kit.Password+"!")).Want(200)
	hasDevices(p, own)
	tn.Visitor().Post(kit.AuthAPI+"/password-reset/confirm", kit.Object("token", tn.ResetToken(p.Email), "new_password", kit.Password)).Want(200)
	hasDevices(p)
}

func TestADeviceOutlivesTheExpiryOfItsSignIn(t *testing.T) {
	site := rig.Shared(t)
	p := kit.NewTenant(t, site).NewPerson()
	id := kit.NewDevice(p.Client, "token")
	site.Database(t).Exec(`UPDATE rollbook_sessions.sessions SET expires_at = started_at WHERE user_id = $1`, p.ID)
	p.Get(kit.MobileAPI + "/user/me").Want(401)
	hasDevices(p, id)
}

func TestNotifyWithoutAProviderSaysSoAndThrottlesRepeats(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p := tn.NewPerson()
	id := kit.NewDevice(p.Client, "token")
	replies := kit.Concurrently(6, func(i int) *api.Reply {
		return p.OnInstance(i).Post(kit.MobileAPI+"/user/me/notify", kit.Object("message", "Hello world!"))
	})
	kit.Same(t, "the statuses", map[int]int{200: 1, 429: 5}, kit.Statuses(replies))
	p.Notify("Hello world!").Want(429)
	tn.NewPerson().Notify("Hello world!").Want(200).Is("{}")
	kit.Mentions(t, p.Notify("Hello again!").Want(200).Has(id+".success", "false").Text(id+".message"), "No push provider")
}

func TestARegistrationThatALogoutOvertakesTakesNoDevice(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	leaver, next := tn.NewPerson(), tn.NewPerson()
	body := kit.WithToken("the phone's")
	late := kit.Dial(t, tn.Site).Begin("POST "+kit.MobileAPI+"/device/"+uuid.NewString(), "Authorization: "+leaver.Token, len(body))
	leaver.OnInstance(1).Post(kit.MobileAPI+"/user/me/logout", "").Want(200)
	device := kit.NewDevice(next.Client, "the phone's")
	late.Send(body).Want(401)
	hasDevices(leaver)
	hasDevices(next, device)
}
