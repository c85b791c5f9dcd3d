package rest

import (
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

// Proxies lists the networks whose X-Forwarded-For is believed.
type Proxies []netip.Prefix

// client returns the nearest address on a request's way that is not a trusted proxy's.
// Whatever stands further left in X-Forwarded-For is the client's own claim.
func (p Proxies) client(r *http.Request) netip.Addr {
	address := parseHop(r.RemoteAddr)
	if !p.trust(address) {
		return address
	}
	for _, hop := range slices.Backward(strings.Split(strings.Join(r.Header.Values("X-Forwarded-For"), ","), ",")) {
		next := parseHop(strings.TrimSpace(hop))
		if !next.IsValid() {
			break
		}
		if address = next; !p.trust(address) {
			break
		}
	}
	return address
}

func (p Proxies) trust(address netip.Addr) bool {
	return slices.ContainsFunc(p, func(network netip.Prefix) bool { return network.Contains(address) })
}

// parseHop reads an address with or without a port. Any other text gives the zero address.
func parseHop(text string) netip.Addr {
	withPort, err := netip.ParseAddrPort(text)
	address := withPort.Addr()
	if err != nil {
		address, _ = netip.ParseAddr(text)
	}
	return address.Unmap().WithZone("")
}
