// Package adminclient calls a running server on behalf of the subcommands.
package adminclient

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"strings"

	"github.com/rollbook/rollbook/internal/app/datadir"
)

// Flags say where the server is and how to authenticate. A subcommand embeds them.
type Flags struct {
	URL      string `default:"http://127.0.0.1:4000" help:"Address of the running server."`
	AdminKey string `placeholder:"KEY" help:"The admin key. Without it, the key is read from the data directory."`
	Data     string `type:"path" placeholder:"DIR" help:"The data directory that holds credentials.json; by default, the one that serve uses."`
}

// Client returns a client for the admin API of the server that the flags name. It makes no request.
func (f Flags) Client() (*Client, error) {
	base, err := f.base()
	if err != nil {
		return nil, err
	}
	key, source, err := f.adminKey()
	if err != nil {
		return nil, err
	}
	return &Client{base: base, root: []string{"admin", "v1"}, credential: credential{"Authorization", "Bearer " + key, source}}, nil
}

// Partner is Client for the routes under /api/client/TENANT. It shows a secret of that tenant or, given none, the admin key.
func (f Flags) Partner(tenant, secret string) (*Client, error) {
	base, err := f.base()
	if err != nil {
		return nil, err
	}
	shown := credential{"RevokableToken", strings.TrimSpace(secret), fmt.Sprintf("the secret, which must be that of a key of %q", tenant)}
	if shown.value == "" {
		shown.header = "AdminToken"
		if shown.value, shown.name, err = f.adminKey(); err != nil {
			return nil, fmt.Errorf("%w; a client's own key goes in --client-secret", err)
		}
	}
	return &Client{base: base, root: []string{"api", "client", tenant}, credential: shown}, nil
}

func (f Flags) base() (*url.URL, error) {
	base, err := url.Parse(strings.TrimSpace(f.URL))
	if err != nil || base.Host == "" || (base.Scheme != "http" && base.Scheme != "https") {
		return nil, fmt.Errorf("--url must look like http://127.0.0.1:4000, not %q", f.URL)
	}
	return base, nil
}

func (f Flags) adminKey() (key, name string, _ error) {
	if key := strings.TrimSpace(f.AdminKey); key != "" {
		return key, "the admin key from --admin-key or ROLLBOOK_ADMIN_KEY", nil
	}

	dir := cmp.Or(datadir.Dir(f.Data), datadir.Default())
	path := dir.CredentialsPath()
	credentials, err := dir.ReadCredentials()
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "", "", fmt.Errorf("there is no %s; pass --data with the server's data directory, or --admin-key", path)
	case errors.Is(err, fs.ErrPermission):
		return "", "", fmt.Errorf("you may not read %s; run this as the server's user, or pass --admin-key", path)
	case err != nil:
		return "", "", err
	case credentials.AdminKey == "":
		return "", "", fmt.Errorf("%s holds no adminKey; pass --admin-key", path)
	}
	return credentials.AdminKey, "the admin key from " + path, nil
}
