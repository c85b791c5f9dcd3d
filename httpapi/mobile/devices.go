package mobile

import (
	"cmp"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

type certificateView struct {
	ID         string `json:"id" pattern:"^[0-9a-f]{64}$"`
	PEM        string `json:"pem"`
	PrivateKey string `json:"private_key"`
	PublicKey  string `json:"public_key"`
}

type deviceView struct {
	ID      string      `json:"id" format:"uuid"`
	ThingID string      `json:"thing_id" format:"uuid"`
	Type    device.Type `json:"type"`
}

type outcomeView struct {
	Message string `json:"message" minLength:"1"`
	Success bool   `json:"success"`
}

type registration struct {
	Certificate certificateView `json:"certificate"`
	Device      deviceView      `json:"device"`
}

func (a API) registerDevice(r *rest.Request, d device.Device) (*rest.Response[registration], error) {
	var err error
	if d.ID, err = domain.ParseUUID(r.Var("deviceId")); err != nil {
		return nil, domain.Invalid("device_id", err.Error())
	}
	got, err := a.Commands.Devices.Register(r.Context(), r.Command(), d)
	return rest.Respond(registration{
		certificateView{ID: got.ID, PEM: got.Certificate, PrivateKey: got.PrivateKey, PublicKey: got.PublicKey},
		deviceView{ID: d.ID, ThingID: got.ThingID, Type: d.Type},
	}).WithPosition(got.Receipt), err
}

func readDevice(f *input.Fields) device.Device {
	defer f.IgnoreRest()
	d := input.Object(f, "push_notifications", func(f *input.Fields) device.Device {
		defer f.IgnoreRest()
		enabled, given := input.Bool(f, "enabled", schema.Default(true)).Get()
		token := input.Text(f, "token", device.ParsePushToken, schema.MaxLength(4096))
		return device.Device{PushToken: token.Value(), PushEnabled: enabled || !given}
	}).Value()
	d.Type = input.Required(f, "device_type", device.ParseType)
	return d
}

var readMessage = input.Only("message", device.ParseMessage,
	schema.Doc("1 to 3,000 bytes. The same one within 30 seconds gets a 429."))

func (a API) notify(r *rest.Request, text string) (*rest.Response[map[string]outcomeView], error) {
	outcomes, err := a.Commands.Devices.Notify(r.Context(), r.Command(), userInPath(r), text)
	byDevice := map[string]outcomeView{}
	for id, outcome := range outcomes {
		byDevice[id] = outcomeView{Message: cmp.Or(outcome.Failure, "Success"), Success: outcome.Failure == ""}
	}
	return rest.Respond(byDevice), err
}

// notified names the data key of the user in the path, since the reply lists their devices.
func notified(r *rest.Request) string { return r.UserKey(userInPath(r)) }
