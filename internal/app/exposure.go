package app

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"strings"
)

// ExposureConfig says how the server is reached from outside.
type ExposureConfig struct {
	PublicURL      string
	TrustedProxies []string
}

// exposure is a valid ExposureConfig.
type exposure struct {
	publicURL url.URL
	proxies   []netip.Prefix
}

var defaultPorts = map[string]string{"http": ":80", "https": ":443"}

func (e ExposureConfig) parse(listening string) (parsed exposure, _ error) {
	u, err := url.Parse(strings.TrimRight(cmp.Or(strings.TrimSpace(e.PublicURL), listening), "/"))
	if err != nil || u.Hostname() == "" || defaultPorts[u.Scheme] == "" ||
		u.User != nil || strings.ContainsAny(e.PublicURL, "?#") {
		return parsed, errors.New("--public-url must be an http or https URL, such as https://id.example.com")
	}
	// Browsers spell an origin this way, and theirs is compared with ours.
	u.Host = strings.TrimSuffix(strings.ToLower(u.Host), defaultPorts[u.Scheme])
	parsed.publicURL = *u
	parsed.proxies, err = parseNetworks("--trusted-proxies", e.TrustedProxies)
	return parsed, err
}

// parseNetworks reads a flag's networks, each of which may be a single address.
func parseNetworks(flag string, texts []string) (networks []netip.Prefix, _ error) {
	for _, text := range texts {
		text = strings.TrimSpace(text)
		network, err := netip.ParsePrefix(text)
		if address, addrErr := netip.ParseAddr(text); addrErr == nil {
			network, err = address.Unmap().Prefix(address.Unmap().BitLen())
		}
		if err != nil {
			return nil, fmt.Errorf("%s must list networks such as 10.0.0.0/8, and %q is none", flag, text)
		}
		networks = append(networks, network)
	}
	return networks, nil
}
