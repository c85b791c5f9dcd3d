package rest

import (
	"net/http"
	"net/netip"
	"testing"
)

func TestClientAddress(t *testing.T) {
	proxies := Proxies{netip.MustParsePrefix("10.0.0.0/8"), netip.MustParsePrefix("fd00::/8")}
	for name, c := range map[string]struct {
		peer      string
		forwarded []string
		want      string
	}{
		"no proxy":                    {"192.0.2.1:5", nil, "192.0.2.1"},
		"a stranger's header":         {"192.0.2.1:5", []string{"198.51.100.1"}, "192.0.2.1"},
		"a proxy with no header":      {"10.0.0.1:5", nil, "10.0.0.1"},
		"the client's own claim":      {"10.0.0.1:5", []string{"198.51.100.1, 192.0.2.1"}, "192.0.2.1"},
		"a claim to be a proxy":       {"10.0.0.1:5", []string{"10.0.0.9, 192.0.2.1"}, "192.0.2.1"},
		"two proxies and two headers": {"10.0.0.1:5", []string{"198.51.100.1", "192.0.2.1 ,10.0.0.2"}, "192.0.2.1"},
		"only proxies":                {"10.0.0.1:5", []string{"10.0.0.3, 10.0.0.2"}, "10.0.0.3"},
		"a hop that is no address":    {"10.0.0.1:5", []string{"198.51.100.1, unknown, 10.0.0.2"}, "10.0.0.2"},
		"a zone and a port":           {"[fd00::1%eth0]:5", []string{"[2001:db8::1]:443"}, "2001:db8::1"},
		"IPv4 within IPv6":            {"[::ffff:10.0.0.1]:5", []string{"::ffff:192.0.2.1"}, "192.0.2.1"},
	} {
		r := &http.Request{RemoteAddr: c.peer, Header: http.Header{"X-Forwarded-For": c.forwarded}}
		if got := proxies.client(r).String(); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}
