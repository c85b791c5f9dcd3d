package e2e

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
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func withToken(pushToken string) string {
	return fmt.Sprintf(`{"device_type":"ios","push_notifications":{"token":%q,"enabled":true}}`, pushToken)
}

// newDevice registers a device under the client's sign-in, and returns its id.
func newDevice(as api.Client, pushToken string) string {
	return as.Under(mobileAPI).Post("/device/"+uuid.NewString(), withToken(pushToken)).Want(201).Text("device.id")
}

// notify has the partner send a text, through the second instance.
func (p person) notify(text string) *api.Reply {
	p.tn.t.Helper()
	return p.tn.on(1).Under(mobileAPI).Post("/user/"+p.id+"/notify", object("message", text))
}

// hasDevices checks which devices a notification is meant for.
func (p person) hasDevices(want ...string) {
	p.tn.t.Helper()
	outcomes, _ := p.notify(unique("hello")).Want(200).At("").(map[string]any)
	same(p.tn.t, "the devices", slices.Sorted(slices.Values(want)), slices.Sorted(maps.Keys(outcomes)))
}

func TestRegisteringGivesANewKeyThatTheTenantsCACertifies(t *testing.T) {
	site := rig.Shared(t)
	tn, other := newTenant(t, site), newTenant(t, site)
	p, id := tn.newPerson(), uuid.NewString()
	// These are the tenant's first, so both instances offer an authority.
	replies := atOnce(2, func(i int) *api.Reply {
		return p.on(i).With(idempotencyKey, "ignored").Post(mobileAPI+"/device/"+strings.ToUpper(id), withToken("ABCDEF"))
	})
	trusting := func(tn tenant) x509.VerifyOptions {
		roots := x509.NewCertPool()
		same(t, "whether the CA is PEM", true, roots.AppendCertsFromPEM(tn.Get("/device-ca").Want(200).Body))
		return x509.VerifyOptions{Roots: roots, KeyUsages: []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth}}
	}
	for _, reply := range replies {
		reply.Want(201).Has("device", object("id", id, "type", "ios", "thing_id", replies[0].Text("device.thing_id")))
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
		same(t, "the public key", pair.Leaf.RawSubjectPublicKeyInfo, public.Bytes)
		same(t, "the key's size", 2048, pair.Leaf.PublicKey.(*rsa.PublicKey).N.BitLen())
		same(t, "the subject", fmt.Sprintf("CN=%s,OU=%s,O=%s", id, p.id, tn.id), pair.Leaf.Subject.String())
		same(t, "the certificate's id", hex.EncodeToString(digest[:]), reply.Text("certificate.id"))
	}
	same(t, "whether the keys differ", true, replies[0].Text("certificate.private_key") != replies[1].Text("certificate.private_key"))
	same(t, "the CA's stream", []string{"device_ca.created"}, site.Outline(t, "device_ca/"+tn.id))
	same(t, "kept replies", []string{}, site.Database(t).Column(`SELECT owner FROM idempotency_keys WHERE owner = $1`, tn.stream(p.path())))
	p.hasDevices(id)
}

func TestBadDevicesAndMessagesAreRefused(t *testing.T) {
	p := newTenant(t, rig.Shared(t)).newPerson()
	device := "/device/" + uuid.NewString()
	for _, r := range []struct{ path, body, field string }{
		{"/device/phone", withToken("a"), "device_id"},
		{device, `{}`, "device_type"},
		{device, `{"device_type":"windows"}`, "device_type"},
		{device, `{"device_type":"ios","push_notifications":{"token":"a","enabled":"yes"}}`, "push_notifications.enabled"},
		{device, withToken(strings.Repeat("a", 4097)), "push_notifications.token"},
		{"/user/me/notify", `{}`, "message"},
		{"/user/me/notify", object("message", strings.Repeat("a", 3001)), "message"},
	} {
		mentions(t, p.Post(mobileAPI+r.path, r.body).Want(400).HasHeader("Status", "InvalidSchema").Text("message"), r.field)
	}
	p.hasDevices()
}

func TestDevicesEndWithTheirSignIn(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	p := tn.newPerson()
	first, second := p.phone(), p.phone()
	own, onFirst, onSecond := newDevice(p.Client, "own"), newDevice(first.Client, "first"), newDevice(second.Client, "second")
	p.hasDevices(own, onFirst, onSecond)

	first.Post("/user/me/logout", "").Want(200)
	p.hasDevices(own, onSecond)
	p.Post(authAPI+"/password", object("current_password", password, "new_password", password+"!")).Want(200)
	p.hasDevices(own)
	tn.visitor().Post(authAPI+"/password-reset/confirm", object("token", tn.resetToken(p.email), "new_password", password)).Want(200)
	p.hasDevices()
}

func TestADeviceOutlivesTheExpiryOfItsSignIn(t *testing.T) {
	site := rig.Shared(t)
	p := newTenant(t, site).newPerson()
	id := newDevice(p.Client, "token")
	site.Database(t).Exec(`UPDATE rollbook_sessions.sessions SET expires_at = started_at WHERE user_id = $1`, p.id)
	p.Get(mobileAPI + "/user/me").Want(401)
	p.hasDevices(id)
}

func TestNotifyWithoutAProviderSaysSoAndThrottlesRepeats(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	p := tn.newPerson()
	id := newDevice(p.Client, "token")
	replies := atOnce(6, func(i int) *api.Reply {
		return p.on(i).Post(mobileAPI+"/user/me/notify", object("message", "Hello world!"))
	})
	same(t, "the statuses", map[int]int{200: 1, 429: 5}, statuses(replies))
	p.notify("Hello world!").Want(429)
	tn.newPerson().notify("Hello world!").Want(200).Is("{}")
	mentions(t, p.notify("Hello again!").Want(200).Has(id+".success", "false").Text(id+".message"), "No push provider")
}

func TestARegistrationThatALogoutOvertakesTakesNoDevice(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	leaver, next := tn.newPerson(), tn.newPerson()
	body := withToken("the phone's")
	late := dial(t, tn.site).begin("POST "+mobileAPI+"/device/"+uuid.NewString(), "Authorization: "+leaver.token, len(body))
	leaver.on(1).Post(mobileAPI+"/user/me/logout", "").Want(200)
	device := newDevice(next.Client, "the phone's")
	late.send(body).want(401)
	leaver.hasDevices()
	next.hasDevices(device)
}
