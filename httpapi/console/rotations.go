package console

import (
	"strconv"

	"github.com/rollbook/rollbook/domain/app"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

func overlapField() field {
	return field{
		Name: "overlapSeconds", Label: "Overlap in seconds", Kind: asNumber, Wide: true,
		Placeholder: strconv.Itoa(app.DefaultOverlapSeconds),
		Hint:        "Blank means a day, and the most is 30 days. Enter 0 if the secret has leaked.",
	}
}

func (a API) rotateWebhookSecret(r *rest.Request) (dialog, error) {
	found, h, err := a.webhookInPath(r)
	at := href(r, "webhooks", found.ID)
	return dialog{
		head: h.below(at, "Rotate the secret?"), Button: "Rotate secret", Back: at,
		Intro:    "Both the new and the old secret sign until the overlap ends, so that you can put the new one in place.",
		Sections: fields(overlapField()),
		save: func(body []byte) (rest.Reply, error) {
			overlap, err := input.Read(body, input.ReadOverlap)
			if err != nil {
				return rest.Reply{}, err
			}
			rotated, err := a.Commands.Webhooks.RotateSecret(r.Context(), r.Command(), found.ID, overlap)
			return render(r, "secret", h.below(at, "The secret is rotated"), secretPage{
				Label: "Signing secret", Secret: rotated.Secret, Next: at,
				Text: "Give it to your endpoint in place of the old one.",
			}), err
		},
	}, err
}

func (a API) revokeSigningKeys(r *rest.Request) (dialog, error) {
	list := r.BasePath + tenantsPath
	return dialog{
		head: top("Tenants").below(list, "Revoke the signing keys?"), Button: "Revoke signing keys", Danger: true, Back: list,
		Intro: "Do this if a signing key has leaked. Every access token and ID token of every tenant stops working. " +
			"Browsers and apps that hold a cookie or a refresh token get new ones; everyone else must sign in again.",
		save: func([]byte) (rest.Reply, error) {
			_, err := a.SigningKeys.Revoke(r.Context())
			return done(list, "keys-replaced", err)
		},
	}, nil
}
