package datadir

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// Credentials are the default tenant's first key, the admin key and the token of /metrics.
type Credentials struct {
	ClientID     string `json:"clientId"`
	ClientSecret string `json:"clientSecret"`
	AdminKey     string `json:"adminKey,omitzero"`
	MetricsToken string `json:"metricsToken,omitzero"`
}

// ReadCredentials returns what WriteCredentials stored. The error is
// fs.ErrNotExist when nothing was.
func (d Dir) ReadCredentials() (Credentials, error) {
	text, err := readText(d.CredentialsPath())
	if err != nil {
		return Credentials{}, fmt.Errorf("cannot read the credentials: %w", err)
	}
	var c Credentials
	if err := json.Unmarshal([]byte(text), &c); err != nil {
		return Credentials{}, fmt.Errorf("%s is not a credentials file: %w", d.CredentialsPath(), err)
	}
	return c, nil
}

// WriteCredentials stores c in place of any earlier credentials.
func (d Dir) WriteCredentials(c Credentials) error {
	text, err := json.MarshalIndent(c, "", "  ")
	if err != nil {
		return fmt.Errorf("cannot encode the credentials: %w", err)
	}
	if err := writeLine(d.CredentialsPath(), string(text), os.Rename); err != nil {
		return fmt.Errorf("cannot write %s: %w", d.CredentialsPath(), err)
	}
	return nil
}

// ReadMasterKey returns the master key's text. The error is fs.ErrNotExist
// when there is no key file.
func (d Dir) ReadMasterKey() (string, error) {
	text, err := readText(d.MasterKeyPath())
	if err != nil {
		return "", fmt.Errorf("cannot read the master key: %w", err)
	}
	if text == "" {
		return "", fmt.Errorf("the master key file %s is empty", d.MasterKeyPath())
	}
	return text, nil
}

// WriteMasterKey stores the master key's text. Losing a key loses the data
// sealed under it, so one that exists stays, and the error is fs.ErrExist.
func (d Dir) WriteMasterKey(text string) error {
	// Unlike a rename, a link fails when its target exists.
	return writeKey(d.MasterKeyPath(), text, os.Link)
}

// readText drops what an editor may have put around a file's content.
func readText(path string) (string, error) {
	raw, err := os.ReadFile(path)
	return strings.TrimSpace(strings.TrimPrefix(string(raw), "\uFEFF")), err
}

// writeLine fills a temporary file of mode 0600 and has publish give it its
// name, so that a crash leaves either all of the text or none.
func writeLine(path, text string, publish func(from, to string) error) error {
	dir := filepath.Dir(path)
	tmp, err := os.CreateTemp(dir, "."+filepath.Base(path)+"-*")
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(tmp.Name()) }()

	_, err = tmp.WriteString(strings.TrimSpace(text) + "\n")
	if err := errors.Join(err, tmp.Sync(), tmp.Close()); err != nil {
		return err
	}
	if err := publish(tmp.Name(), path); err != nil {
		return err
	}
	return syncDir(dir)
}

func syncDir(path string) error {
	dir, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}
