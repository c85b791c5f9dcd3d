package courier

import (
	"net/netip"
	"slices"
)

var (
	globalIPv6 = netip.MustParsePrefix("2000::/3")
	// nat64 holds IPv4 addresses in its last four bytes, for hosts that have only IPv6.
	nat64 = netip.MustParsePrefix("64:ff9b::/96")

	// reserved lists what is not public either, though package netip has no name for it.
	reserved = []netip.Prefix{
		netip.MustParsePrefix("0.0.0.0/8"),        // this network
		netip.MustParsePrefix("100.64.0.0/10"),    // carrier-grade NAT
		netip.MustParsePrefix("168.63.129.16/32"), // the host of an Azure machine
		netip.MustParsePrefix("192.0.0.0/24"),     // protocol assignments
		netip.MustParsePrefix("192.0.2.0/24"),     // documentation
		netip.MustParsePrefix("192.88.99.0/24"),   // 6to4 relays
		netip.MustParsePrefix("198.18.0.0/15"),    // benchmarks
		netip.MustParsePrefix("198.51.100.0/24"),  // documentation
		netip.MustParsePrefix("203.0.113.0/24"),   // documentation
		netip.MustParsePrefix("240.0.0.0/4"),      // future use, and broadcast
		netip.MustParsePrefix("2001::/23"),        // protocol assignments, with Teredo tunnels to IPv4
		netip.MustParsePrefix("2001:db8::/32"),    // documentation
		netip.MustParsePrefix("2002::/16"),        // 6to4 tunnels to IPv4
		netip.MustParsePrefix("3fff::/20"),        // documentation
	}
)

// refusedError names the kind of an address that is not public. The address itself would tell a
// tenant what the operator's internal names resolve to.
type refusedError string

func (kind refusedError) Error() string {
	return "refused: the destination is a " + string(kind) + " address, which --webhook-allow-networks does not list"
}

// checkAddress refuses an address that is neither public nor in an allowed network.
func checkAddress(address netip.Addr, allowed []netip.Prefix) error {
	address = address.WithZone("").Unmap()
	if nat64.Contains(address) {
		address = netip.AddrFrom4([4]byte(address.AsSlice()[12:]))
	}
	holds := func(network netip.Prefix) bool { return network.Contains(address) }
	switch {
	case slices.ContainsFunc(allowed, holds):
		return nil
	case address.IsLoopback():
		return refusedError("loopback")
	case address.IsPrivate():
		return refusedError("private")
	case address.IsLinkLocalUnicast():
		return refusedError("link-local")
	case !address.IsGlobalUnicast(), address.Is6() && !globalIPv6.Contains(address), slices.ContainsFunc(reserved, holds):
		return refusedError("reserved")
	}
	return nil
}
