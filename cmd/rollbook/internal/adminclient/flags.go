// Package adminclient calls a running server's admin API on behalf of the subcommands.
package adminclient

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"strings"

	"github.com/rollbook/rollbook/cmd/rollbook/internal/datadir"
)

// Flags say where the server is and how to authenticate. A subcommand embeds them.
type Flags struct {
	URL      string `default:"http://127.0.0.1:4000" help:"Address of the running server."`
	AdminKey string `placeholder:"KEY" help:"The admin key. Without it, the key is read from the data directory."`
	Data     string `type:"path" placeholder:"DIR" help:"The data directory that holds credentials.json; by default, the one that serve uses."`
}

// Client returns a client for the server that the flags name. It makes no request.
func (f Flags) Client() (*Client, error) {
	base, err := url.Parse(strings.TrimSpace(f.URL))
	if err != nil || base.Host == "" || (base.Scheme != "http" && base.Scheme != "https") {
		return nil, fmt.Errorf("--url must look like http://127.0.0.1:4000, not %q", f.URL)
	}
	if key := strings.TrimSpace(f.AdminKey); key != "" {
		return &Client{base: base, key: key, keySource: "--admin-key or ROLLBOOK_ADMIN_KEY"}, nil
	}

	dir := cmp.Or(datadir.Dir(f.Data), datadir.Default())
	path := dir.CredentialsPath()
	credentials, err := dir.ReadCredentials()
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("there is no %s; pass --data with the server's data directory, or --admin-key", path)
	case errors.Is(err, fs.ErrPermission):
		return nil, fmt.Errorf("you may not read %s; run this as the server's user, or pass --admin-key", path)
	case err != nil:
		return nil, err
	case credentials.AdminKey == "":
		return nil, fmt.Errorf("%s holds no adminKey; pass --admin-key", path)
	}
	return &Client{base: base, key: credentials.AdminKey, keySource: path}, nil
}
