package console

import (
	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readmodel/views"
)

const (
	attributesHint = "A JSON object of your own keys and values. You can find users by any of them."
	externalIDHint = "Their id in your own system, by which a sync finds them."
)

func (a API) createUser(r *rest.Request) (dialog, error) {
	list := href(r, "users")
	return dialog{
		head: top("Users").below(list, "New user"), Button: "Create user", Back: list,
		Sections: fields(
			field{Name: "firstName", Label: "First name", Required: true},
			field{Name: "lastName", Label: "Last name", Required: true},
			field{Name: "email", Label: "Email", Required: true},
			field{Name: "externalId", Label: "External id", Hint: externalIDHint},
			field{Name: "password", Label: "Password", Kind: asPassword, Hint: "Not needed with an invitation."},
			field{
				Name: "invite", Label: "Send an invitation", Kind: asSwitch,
				Hint: "Mails a link to choose a password, good for seven days.",
			},
			field{
				Name:        "attributes",
				Label:       "Attributes",
				Kind:        asDocument,
				Hint:        attributesHint,
				Placeholder: `{"plan": "pro"}`,
			},
		),
		save: func(body []byte) (rest.Reply, error) {
			n, err := input.Read(body, input.NewUser)
			if err != nil {
				return rest.Reply{}, err
			}
			created, err := a.Commands.Users.Create(r.Context(), r.Command(), n)
			if n.Invite {
				return done(href(r, "users", created.ID), "user-invited", err)
			}
			return done(href(r, "users", created.ID), "user-created", err)
		},
	}, nil
}

func (a API) editUser(r *rest.Request) (dialog, error) {
	return a.userDialog(r, "Edit profile", profileSections(), func(ref command.UserRef, body []byte) error {
		patch, err := input.Read(body, input.UserPatch)
		if err == nil {
			_, err = a.Commands.Users.Patch(r.Context(), r.Command(), ref, patch)
		}
		return err
	})
}

func (a API) editAttributes(r *rest.Request) (dialog, error) {
	form := fields(field{Name: "attributes", Label: "Attributes", Kind: asDocument, Hint: attributesHint})
	return a.userDialog(r, "Edit attributes", form, func(ref command.UserRef, body []byte) error {
		to, err := input.Read(body, func(f *input.Fields) domain.Change[freeform.Object] {
			return input.Freeform(f, "attributes")
		})
		if err == nil && to.Given() {
			_, err = a.Commands.Users.ReplaceAttributes(r.Context(), r.Command(), ref, to.Value())
		}
		return err
	})
}

// userDialog saves at the revision that the edits were compared with, so that nothing slips in between.
func (a API) userDialog(
	r *rest.Request, title string, sections []section, save func(command.UserRef, []byte) error,
) (dialog, error) {
	p, s, h, err := a.existingUser(r)
	if err != nil {
		return dialog{}, err
	}
	stored, err := views.AsObject(views.NewUser(p.ID, p.User))
	return dialog{
		head: h.below(s.Href, title), Sections: sections, Button: "Save changes", Back: s.Href, stored: stored,
		save: func(body []byte) (rest.Reply, error) {
			return done(s.Href, "saved", save(command.UserRef{ID: p.ID, IfRevision: []int64{p.Revision}}, body))
		},
	}, err
}

func profileSections() []section {
	products := section{
		Title: "Products",
		Text:  "A blank status ends the membership. An active admin of the CMS has a partner's powers.",
	}
	for _, p := range [][2]string{{"player", "Player"}, {"cms", "CMS"}, {"silverCare", "SilverCare"}} {
		products.Fields = append(products.Fields,
			field{Name: p[0] + ".status", Label: p[1] + " status", anchors: true},
			field{Name: p[0] + ".role", Label: p[1] + " role"})
	}
	return []section{{Title: "Profile", Text: "A new email starts unverified.", Fields: []field{
		{Name: "displayName", Label: "Display name"},
		{Name: "email", Label: "Email"},
		{Name: "phoneNumber", Label: "Phone"},
		{Name: "locale", Label: "Locale", Hint: "A language tag, such as en-GB."},
		{Name: "externalId", Label: "External id", Hint: externalIDHint},
		{Name: "photoURL", Label: "Photo URL"},
	}}, {Title: "Personal details", Fields: []field{
		{Name: "personalInfo.firstName", Label: "First name"},
		{Name: "personalInfo.lastName", Label: "Last name"},
		{Name: "personalInfo.birthDate", Label: "Birth date", Placeholder: "YYYY-MM-DD"},
		{Name: "personalInfo.gender", Label: "Gender", Kind: asChoice, Options: options(user.Genders...)},
		{Name: "personalInfo.height", Label: "Height in cm", Kind: asNumber},
		{Name: "personalInfo.weight", Label: "Weight in kg", Kind: asNumber},
		{
			Name:    "personalInfo.activityLevel",
			Label:   "Activity level",
			Kind:    asChoice,
			Options: options(user.ActivityLevels...),
		},
		{
			Name:    "personalInfo.fitnessLevel",
			Label:   "Fitness level",
			Kind:    asChoice,
			Options: options(user.FitnessLevels...),
		},
	}}, products}
}
