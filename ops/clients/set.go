package clients

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/rollbook/rollbook/ops/adminclient"
)

// setClient is also the body of its request, which leaves out what was not asked for.
// No setting is read from the environment, where ROLLBOOK_MAIL_FROM is meant for the server.
type setClient struct {
	ID    string   `arg:"" json:"-" help:"The client's id."`
	Reset []string `json:"-" env:"-" placeholder:"FLAG" help:"Restore the defaults of these settings, such as host,cookie-lifetime."`

	Name                     *text    `json:"name,omitzero" env:"-" help:"A name for people to read, which mail uses too."`
	TokenLifetime            *seconds `json:"tokenLifetimeSeconds,omitzero" env:"-" placeholder:"DURATION" help:"How long a new client token lasts, from 1s to 720h."`
	PartnerRequestsPerMinute *int     `json:"partnerRequestsPerMinute,omitzero" env:"-" placeholder:"N" help:"The most partner API calls in a minute; 0 for no limit."`

	SelfSignUp  *bool    `json:"selfSignUp,omitzero" env:"-" negatable:"" help:"Let people register themselves."`
	Host        *text    `json:"host,omitzero" env:"-" placeholder:"HOST" help:"Requests to this host name are the client's, unless they name another."`
	CORSOrigins []string `json:"corsOrigins,omitzero" env:"-" name:"cors-origins" placeholder:"ORIGIN" help:"The origins whose pages may call the API."`
	MailFrom    *text    `json:"mailFrom,omitzero" env:"-" placeholder:"ADDRESS" help:"The sender of the client's mail."`
	SignUpURL   *text    `json:"signUpUrl,omitzero" env:"-" placeholder:"URL" help:"The page that sign-up links lead to."`
	VerifyURL   *text    `json:"verifyUrl,omitzero" env:"-" placeholder:"URL" help:"The page that verification links lead to."`
	ResetURL    *text    `json:"resetUrl,omitzero" env:"-" placeholder:"URL" help:"The page that password reset links lead to."`
	AppResetURL *text    `json:"appResetUrl,omitzero" env:"-" placeholder:"URL" help:"The same, for resets asked for from an app."`

	AnonymousAccounts *bool             `json:"anonymousAccounts,omitzero" env:"-" negatable:"" help:"Let people open an account with no email."`
	AccountTypes      []accountTypeFlag `json:"accountTypes,omitzero" env:"-" placeholder:"NAME[=signs-in]" help:"Further types of account. Those of people sign in; the others are reached through access."`

	AccessTokenLifetime *seconds `json:"accessTokenLifetimeSeconds,omitzero" env:"-" placeholder:"DURATION" help:"How long a user's access token lasts, up to 24h."`
	CookieLifetime      *seconds `json:"cookieLifetimeSeconds,omitzero" env:"-" placeholder:"DURATION" help:"How long a browser's session lasts, up to 9600h."`
	SessionLifetime     *seconds `json:"sessionLifetimeSeconds,omitzero" env:"-" placeholder:"DURATION" help:"How long any other session lasts unless it is refreshed, up to 9600h."`

	SignUpsPerAddress       *int `json:"signUpsPerAddress,omitzero" env:"-" placeholder:"N" help:"Sign-ups and requests for mail from one network address in an hour."`
	MailsPerRecipient       *int `json:"mailsPerRecipient,omitzero" env:"-" placeholder:"N" help:"Links of one kind to one email in an hour."`
	CodesPerUser            *int `json:"codesPerUser,omitzero" env:"-" placeholder:"N" help:"Verification codes that a user may ask for in an hour."`
	LoginFailuresPerAccount *int `json:"loginFailuresPerAccount,omitzero" env:"-" placeholder:"N" help:"Wrong passwords for one email in 15 minutes."`
	LoginFailuresPerAddress *int `json:"loginFailuresPerAddress,omitzero" env:"-" placeholder:"N" help:"Wrong passwords from one network address in 15 minutes."`

	FirebaseProject        *text        `json:"firebaseProjectId,omitzero" env:"-" placeholder:"ID" help:"Accept this Firebase project's ID tokens."`
	FirebaseServiceAccount *jsonFile    `json:"firebaseServiceAccount,omitzero" env:"-" placeholder:"FILE" help:"The key file that signs Firebase custom tokens."`
	Issuer                 []issuerFlag `json:"issuers,omitzero" env:"-" sep:"none" placeholder:"URL,AUDIENCE[,JWKS_URL][,domain=DOMAIN...]" help:"Accept this OpenID Connect issuer's ID tokens. Its emails count as verified only in the given domains; * is any. Repeat it to give the whole list."`
}

func (a setClient) Run(ctx context.Context, out io.Writer, c *Command, parsed *kong.Context) error {
	patch, err := a.patch(parsed.Selected().Flags)
	if err != nil {
		return err
	}
	request := adminclient.Request{Method: http.MethodPatch, Path: []string{"clients", a.ID}, Body: patch}
	return c.show(ctx, out, request, &client{})
}

func (a setClient) patch(flags []*kong.Flag) (patch map[string]json.RawMessage, _ error) {
	given, err := json.Marshal(a)
	if err == nil {
		err = json.Unmarshal(given, &patch)
	}
	if err != nil {
		return nil, err
	}
	for _, name := range a.Reset {
		i := slices.IndexFunc(flags, func(f *kong.Flag) bool { return f.Name == name && f.Tag.Get("json") != "-" })
		if i < 0 {
			return nil, fmt.Errorf("--reset takes the names of settings' flags, such as cookie-lifetime, and %q is none", name)
		}
		field, _, _ := strings.Cut(flags[i].Tag.Get("json"), ",")
		if len(patch[field]) > 0 {
			return nil, fmt.Errorf("--%s cannot be both set and reset", name)
		}
		patch[field] = nil
	}
	if len(patch) == 0 {
		return nil, errors.New("nothing to set; --help lists the settings")
	}
	return patch, nil
}
