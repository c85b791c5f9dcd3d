package accounts

import (
	"cmp"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readmodel/views"
)

type preferences struct {
	Communication struct {
		Email channel `json:"email"`
		SMS   channel `json:"sms"`
		Push  channel `json:"push"`
	} `json:"communication"`
	Privacy user.Privacy `json:"privacy"`
	views.Preferences
}

type channel struct {
	Default  bool       `json:"default"`
	Allow    bool       `json:"allow"`
	Block    bool       `json:"block"`
	Level    user.Level `json:"level"`
	Channels []string   `json:"channels"`
}

func newPreferences(p user.Preferences) preferences {
	shown := preferences{Privacy: p.Privacy, Preferences: views.NewPreferences(p)}
	show := func(method user.CommunicationMethod, c user.Channel) channel {
		return channel{
			Default: method == shown.CommunicationMethod, Allow: !c.Disallowed, Block: c.Blocked,
			Level: cmp.Or(c.Level, user.LevelAll), Channels: views.OrEmpty(c.Topics),
		}
	}
	all := &shown.Communication
	all.Email, all.SMS, all.Push = show("email", p.Channels.Email), show("sms", p.Channels.SMS), show("push",
		p.Channels.Push)
	return shown
}

func (a API) getPreferences(r *rest.Request) (*rest.Response[preferences], error) {
	found, err := a.Queries.Accounts.Get(r.Context(), r.Caller, r.Tenant, actedFor(r), domain.RoleMember)
	if err == nil && found.Holder == "" {
		err = account.ErrNoPreferences
	}
	return rest.Respond(newPreferences(found.Preferences)), err
}

func (a API) patchPreferences(r *rest.Request, patch user.PreferencesPatch) (*rest.Response[preferences], error) {
	receipt, err := a.Commands.Accounts.UpdatePreferences(r.Context(), r.Command(), actedFor(r), patch)
	if err != nil {
		return nil, err
	}
	reply, err := a.getPreferences(r)
	return reply.WithPosition(receipt), err
}

func readPreferences(f *input.Fields) user.PreferencesPatch {
	f.Describe(schema.Named("AccountPreferencesPatch"))
	patch := input.Preferences(f)
	// Making a channel the default is another way to set communicationMethod.
	read := func(f *input.Fields, method user.CommunicationMethod) domain.Change[user.ChannelPatch] {
		return input.Object(f, string(method), func(f *input.Fields) user.ChannelPatch {
			f.Describe(schema.Named("ChannelPatch"))
			if input.Bool(f, "default").Value() {
				patch.CommunicationMethod = domain.Set(method)
			}
			return user.ChannelPatch{
				Allow: input.Bool(f, "allow"), Block: input.Bool(f, "block"),
				Level:  input.Text(f, "level", user.ParseLevel),
				Topics: input.Texts(f, "channels", user.ParseTopics, schema.MaxItems(100)),
			}
		})
	}
	patch.Channels = input.Object(f, "communication", func(f *input.Fields) user.ChannelsPatch {
		return user.ChannelsPatch{Email: read(f, "email"), SMS: read(f, "sms"), Push: read(f, "push")}
	})
	patch.Privacy = input.Object(f, "privacy", func(f *input.Fields) user.PrivacyPatch {
		return user.PrivacyPatch{
			Allow: input.Bool(f, "allow"), Block: input.Bool(f, "block"),
			AllowDataCollection: input.Bool(f, "allowDataCollection"), AllowDataShare: input.Bool(f, "allowDataShare"),
			AllowDataAnonymize: input.Bool(f, "allowDataAnonymize"), AllowDataDeletion: input.Bool(f, "allowDataDeletion"),
		}
	})
	return patch
}

func init() {
	schema.Define[preferences]("AccountPreferences")
	schema.Define[channel]("Channel", schema.Field("channels", schema.MaxItems(100)))
}
