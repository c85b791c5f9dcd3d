package main

import (
	"context"
	"fmt"
	"io"
	"net/http"

	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/terminal"
)

type signingKeysCommand struct {
	Rotate rotateSigningKey  `cmd:"" help:"Sign new access tokens with the next key. Nobody is signed out."`
	Revoke revokeSigningKeys `cmd:"" help:"Replace all keys after a leak, and refuse every token that they signed."`
}

type rotateSigningKey struct{ replyFlags }

func (rotateSigningKey) Help() string {
	return `The old key is still accepted for a day, which outlasts every token that it signed.
Before you rotate again, let services that cache the key set fetch it anew.

Example:

    rollbook signing-keys rotate`
}

func (r rotateSigningKey) Run(ctx context.Context, out io.Writer) error {
	return r.show(ctx, out, signingKeysRequest("rotate"), &activeSigningKey{})
}

type revokeSigningKeys struct{ replyFlags }

func (revokeSigningKeys) Help() string {
	return `Whoever holds only an access token must sign in again. Cookies, mobile sessions and apps' refresh tokens go on working.
Services that check tokens themselves accept the old keys until they fetch the key set anew.

Example:

    rollbook signing-keys revoke`
}

func (r revokeSigningKeys) Run(ctx context.Context, out io.Writer) error {
	return r.show(ctx, out, signingKeysRequest("revoke"), &activeSigningKey{})
}

func signingKeysRequest(action string) adminclient.Request {
	return adminclient.Request{Method: http.MethodPost, Path: []string{"signing-keys", action}}
}

type activeSigningKey struct{ Kid string }

func (k activeSigningKey) print(out io.Writer) error {
	_, err := fmt.Fprintf(out, "New access tokens are signed with the key %s.\n", terminal.Escape(k.Kid))
	return err
}
