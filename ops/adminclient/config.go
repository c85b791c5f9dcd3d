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

// Config says where the server is and how to authenticate.
type Config struct {
	URL string
	// AdminKey is read from credentials.json in Data if it is empty.
	AdminKey string
	Data     string
}

// Client returns a client for the admin API of the server. It makes no request.
func (c Config) Client() (*Client, error) {
	base, err := c.base()
	if err != nil {
		return nil, err
	}
	key, source, err := c.adminKey()
	if err != nil {
		return nil, err
	}
	auth := credential{header: "Authorization", value: "Bearer " + key, name: source}
	return &Client{base: base, root: []string{"admin", "v1"}, credential: auth}, nil
}

// Partner is Client for the routes under /api/client/TENANT.
// It authenticates with a secret of that tenant or, given none, with the admin key.
func (c Config) Partner(tenant, secret string) (*Client, error) {
	base, err := c.base()
	if err != nil {
		return nil, err
	}
	auth := credential{
		header: "RevokableToken",
		value:  strings.TrimSpace(secret),
		name:   fmt.Sprintf("the secret, which must be that of a key of %q", tenant),
	}
	if auth.value == "" {
		auth.header = "AdminToken"
		if auth.value, auth.name, err = c.adminKey(); err != nil {
			return nil, fmt.Errorf("%w; a client's own key goes in --client-secret", err)
		}
	}
	return &Client{base: base, root: []string{"api", "client", tenant}, credential: auth}, nil
}

func (c Config) base() (*url.URL, error) {
	base, err := url.Parse(strings.TrimSpace(c.URL))
	if err != nil || base.Host == "" || (base.Scheme != "http" && base.Scheme != "https") {
		return nil, fmt.Errorf("--url must look like http://127.0.0.1:4000, not %q", c.URL)
	}
	return base, nil
}

func (c Config) adminKey() (key, name string, _ error) {
	if key := strings.TrimSpace(c.AdminKey); key != "" {
		return key, "the admin key from --admin-key or ROLLBOOK_ADMIN_KEY", nil
	}

	dir := cmp.Or(datadir.Dir(c.Data), datadir.Default())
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
