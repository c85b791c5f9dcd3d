package kit

import (
	"fmt"

	"github.com/google/uuid"

	"github.com/rollbook/rollbook/e2e/internal/api"
)

// WithToken returns the body that registers a device with a push token.
func WithToken(pushToken string) string {
	return fmt.Sprintf(`{"device_type":"ios","push_notifications":{"token":%q,"enabled":true}}`, pushToken)
}

// NewDevice registers a device under the client's sign-in, and returns its id.
func NewDevice(as api.Client, pushToken string) string {
	return as.Under(MobileAPI).Post("/device/"+uuid.NewString(), WithToken(pushToken)).Want(201).Text("device.id")
}

// Notify has the partner send a text, through the second instance.
func (p Person) Notify(text string) *api.Reply {
	p.Tn.T.Helper()
	return p.Tn.OnInstance(1).Under(MobileAPI).Post("/user/"+p.ID+"/notify", Object("message", text))
}

// PushPerson is NewPerson for a tenant whose custom tokens are Firebase's.
func (tn Tenant) PushPerson() Person {
	tn.T.Helper()
	email := NewEmail()
	tn.Post("/users", Object("email", email, "passwordHash", PasswordHash(), "firstName", "Ada", "lastName", "Quill")).Want(200)
	return tn.SignedIn(tn.Login(email, Password).Want(200))
}
