package mobile

import (
	"cmp"
	"net/http"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/event/streams"
)

type certificateView struct {
	ID         string `json:"id"`
	PEM        string `json:"pem"`
	PrivateKey string `json:"private_key"`
	PublicKey  string `json:"public_key"`
}

type deviceView struct {
	ID      string      `json:"id"`
	ThingID string      `json:"thing_id"`
	Type    device.Type `json:"type"`
}

type outcomeView struct {
	Message string `json:"message"`
	Success bool   `json:"success"`
}

func (a API) registerDevice(r *rest.Request) (rest.Reply, error) {
	d, err := input.Read(r.Content, readDevice)
	if err != nil {
		return rest.Reply{}, err
	}
	if d.ID, err = domain.ParseUUID(r.Var("deviceId")); err != nil {
		return rest.Reply{}, domain.Invalid("device_id", err.Error())
	}
	got, err := a.Commands.Devices.Register(r.Context(), r.Command(), d)
	return rest.JSON(http.StatusCreated, struct {
		Certificate certificateView `json:"certificate"`
		Device      deviceView      `json:"device"`
	}{
		certificateView{ID: got.ID, PEM: got.Certificate, PrivateKey: got.PrivateKey, PublicKey: got.PublicKey},
		deviceView{ID: d.ID, ThingID: got.ThingID, Type: d.Type},
	}).Wrote(got.Receipt), err
}

func readDevice(f *input.Fields) device.Device {
	defer f.IgnoreRest()
	d := input.Object(f, "push_notifications", func(f *input.Fields) device.Device {
		defer f.IgnoreRest()
		enabled, given := input.Bool(f, "enabled").Get()
		return device.Device{PushToken: input.Text(f, "token", device.ParsePushToken).Value(), PushEnabled: enabled || !given}
	}).Value()
	d.Type = input.Required(f, "device_type", device.ParseType)
	return d
}

func (a API) notify(r *rest.Request) (rest.Reply, error) {
	text, err := input.Only(r.Content, "message", device.ParseMessage)
	if err != nil {
		return rest.Reply{}, err
	}
	outcomes, err := a.Commands.Devices.Notify(r.Context(), r.Command(), userInPath(r), text)
	byDevice := map[string]outcomeView{}
	for id, outcome := range outcomes {
		byDevice[id] = outcomeView{Message: cmp.Or(outcome.Failure, "Success"), Success: outcome.Failure == ""}
	}
	return rest.JSON(http.StatusOK, byDevice), err
}

// notified owns a kept reply, which names their devices.
func notified(r *rest.Request) string {
	if id := userInPath(r); user.ValidID(id) {
		return streams.User(r.Tenant, id).String()
	}
	return ""
}
