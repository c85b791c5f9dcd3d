// Package tenantsettings turns the settings of tenant.AllSettings into JSON and back, for the admin API and the console.
package tenantsettings

import (
	"bytes"
	"fmt"
	"time"

	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/readapi/tenants"
	"github.com/rollbook/rollbook/readmodel/views"
)

// Client shows a tenant. Its JSON also has a field for each setting that is not empty, defaults included.
type Client struct {
	ClientID  string          `json:"clientId"`
	CreatedAt views.Time      `json:"createdAt"`
	Suspended bool            `json:"suspended" doc:"Also true of a deleted client."`
	Deletion  *Deletion       `json:"deletion,omitzero"`
	Settings  tenant.Settings `json:"-"`
}

// Deletion says how far the deletion of a tenant has come.
type Deletion struct {
	Finished  bool `json:"finished"`
	UsersLeft int  `json:"usersLeft" doc:"How many users are yet to be erased."`
}

// ServiceAccount says which account is set. Its key is never shown.
type ServiceAccount struct {
	ProjectID   string `json:"projectId"`
	ClientEmail string `json:"clientEmail"`
}

// Issuer is a tenant.Issuer as the API spells it. Its secret is never shown.
type Issuer struct {
	URL      string   `json:"issuer"`
	Audience string   `json:"audience"`
	KeysURL  string   `json:"jwksUrl,omitzero"`
	Domains  []string `json:"domains,omitempty"`
	Name     string   `json:"name,omitzero"`
	TeamID   string   `json:"teamId,omitzero"`
	KeyID    string   `json:"keyId,omitzero"`
	Required bool     `json:"required,omitzero"`
}

func showIssuer(i tenant.Issuer) Issuer {
	return Issuer{
		URL: i.URL, Audience: i.Audience, KeysURL: i.KeysURL, Domains: i.Domains,
		Name: i.Name, TeamID: i.Apple.TeamID, KeyID: i.Apple.KeyID, Required: i.Required,
	}
}

// Show returns the document of a tenant.
func Show(t tenants.Tenant) Client {
	c := Client{
		ClientID: t.ID, CreatedAt: views.Time{Time: t.CreatedAt}, Suspended: t.Status != tenant.StatusActive, Settings: t.Settings,
	}
	if t.Status.IsDeleted() {
		c.Deletion = &Deletion{Finished: t.Status == tenant.StatusDeleted, UsersLeft: t.UsersLeft}
	}
	return c
}

// fixedFields is a Client without its MarshalJSON.
type fixedFields Client

func init() { schema.Define[Client]("ClientSettings", schema.Like[fixedFields], addSettings) }

// addSettings describes each setting as it is read. One that shows even when it is unset is required.
func addSettings(s *schema.Schema) {
	read := input.Describe(func(f *input.Fields) tenant.SettingsPatch { return Read(f, nil, nil) })
	for i, setting := range tenant.AllSettings {
		field := read.Properties[i]
		if _, isKeyFile := setting.(tenant.KeyFile); isKeyFile {
			field.Schema = schema.For[ServiceAccount]()
		}
		s.Properties = append(s.Properties, field)
		if _, present := (Client{}).value(setting); present {
			s.Required = append(s.Required, field.Name)
		}
	}
}

// MarshalJSON writes the settings after the fixed fields, in the order of tenant.AllSettings.
func (c Client) MarshalJSON() ([]byte, error) {
	object, err := compactjson.Marshal(fixedFields(c))
	if err != nil {
		return nil, err
	}
	object = bytes.TrimSuffix(object, []byte("}"))
	for _, setting := range tenant.AllSettings {
		value, present := c.value(setting)
		if !present {
			continue
		}
		text, err := compactjson.Marshal(value)
		if err != nil {
			return nil, err
		}
		object = fmt.Appendf(object, ",%q:%s", setting.Describe().Name, text)
	}
	return append(object, '}'), nil
}

// value returns what a setting's field holds, and whether the field is there.
func (c Client) value(setting tenant.Setting) (_ any, present bool) {
	switch s := setting.(type) {
	case tenant.Switch:
		return s.In(c.Settings, c.ClientID), true
	case tenant.Number:
		return s.In(c.Settings), true
	case tenant.Lifetime:
		return int(s.In(c.Settings) / time.Second), true
	case tenant.RateLimit:
		return s.In(c.Settings).Most, true
	case tenant.KeyFile:
		stored := s.In(c.Settings)
		shown := ServiceAccount{ProjectID: stored.Project, ClientEmail: stored.Email}
		return shown, shown != ServiceAccount{}
	case tenant.TextsSetting:
		texts := s.In(c.Settings)
		return texts, len(texts) > 0
	case tenant.Value[string]:
		text := s.In(c.Settings)
		return text, text != ""
	case tenant.Value[[]string]:
		return list(s.In(c.Settings))
	case tenant.Value[[]account.Definition]:
		return list(s.In(c.Settings))
	case tenant.Value[[]tenant.Issuer]:
		return list(views.Each(s.In(c.Settings), showIssuer))
	}
	panic(fmt.Sprintf("no JSON for a setting of type %T", setting))
}

func list[T any](items []T) (_ []T, present bool) { return items, len(items) > 0 }
