package clientsettings

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
)

type issuer struct {
	URL      string   `json:"issuer"`
	Audience string   `json:"audience"`
	KeysURL  string   `json:"jwksUrl,omitzero"`
	Domains  []string `json:"domains,omitempty"`
	Name     string   `json:"name,omitzero"`
	Secret   *string  `json:"clientSecret,omitzero"`
	TeamID   string   `json:"teamId,omitzero"`
	KeyID    string   `json:"keyId,omitzero"`
	Required bool     `json:"required,omitzero"`
}

func (i issuer) String() string {
	parts := []string{strings.TrimSuffix(i.URL+","+i.Audience+","+i.KeysURL, ",")}
	add := func(option, value string) {
		if value != "" {
			parts = append(parts, option+"="+value)
		}
	}
	for _, name := range i.Domains {
		add("domain", name)
	}
	add("name", i.Name)
	add("team-id", i.TeamID)
	add("key-id", i.KeyID)
	if i.Required {
		add("required", "true")
	}
	return strings.Join(parts, ",")
}

// issuerFlag is an issuer as its String spells it. The secret comes from a file, which keeps it out of process lists.
type issuerFlag issuer

// optionStart leaves other commas to the values.
var optionStart = regexp.MustCompile(`,([A-Za-z-]+)=`)

func (i *issuerFlag) UnmarshalText(flag []byte) error {
	values := optionStart.Split(string(flag), -1)
	var rest string
	i.URL, rest, _ = strings.Cut(values[0], ",")
	if i.Audience, i.KeysURL, _ = strings.Cut(rest, ","); i.Audience == "" {
		return errors.New("must be URL,AUDIENCE or URL,AUDIENCE,JWKS_URL, followed by options such as ,domain=DOMAIN")
	}
	for n, match := range optionStart.FindAllStringSubmatch(string(flag), -1) {
		if err := i.set(match[1], values[n+1]); err != nil {
			return fmt.Errorf("%s: %w", match[1], err)
		}
	}
	return nil
}

func (i *issuerFlag) set(option, value string) (err error) {
	switch option {
	case "domain":
		i.Domains = append(i.Domains, value)
	case "name":
		i.Name = value
	case "secret-file":
		var content []byte
		content, err = os.ReadFile(value)
		i.Secret = new(string(content))
	case "team-id":
		i.TeamID = value
	case "key-id":
		i.KeyID = value
	case "required":
		if i.Required, err = strconv.ParseBool(value); err != nil {
			return errors.New("must be true or false")
		}
	default:
		return errors.New("is not among the options domain, name, secret-file, team-id, key-id and required")
	}
	return err
}
