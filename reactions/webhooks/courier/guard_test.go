package courier

import (
	"errors"
	"net/netip"
	"strings"
	"testing"
)

func TestOnlyPublicAndAllowedAddressesPass(t *testing.T) {
	allowed := []netip.Prefix{netip.MustParsePrefix("10.1.0.0/16"), netip.MustParsePrefix("fd00:1::/32")}
	for kind, addresses := range map[refusedError]string{
		"":           `1.1.1.1 172.32.0.1 100.128.0.1 2606:4700::1 ::ffff:1.1.1.1 64:ff9b::1.1.1.1 10.1.2.3 ::ffff:10.1.2.3 fd00:1::1`,
		"loopback":   `127.0.0.1 127.255.0.9 ::1 ::1%lo ::ffff:127.0.0.1 64:ff9b::127.0.0.1`,
		"private":    `10.0.0.1 10.2.0.1 172.16.0.1 192.168.1.1 fc00::1 fd00:2::1 ::ffff:192.168.1.1 64:ff9b::10.0.0.1`,
		"link-local": `169.254.0.1 fe80::1 fe80::1%eth0 ::ffff:169.254.0.1 64:ff9b::169.254.0.1%eth0`,
		"reserved": `0.0.0.0 0.1.2.3 100.64.0.1 192.0.0.1 198.19.0.1 224.0.0.1 240.0.0.1 255.255.255.255 :: ::ffff:0.0.0.0
			::127.0.0.1 ::ffff:0:127.0.0.1 64:ff9b:1::1 100::1 2001::1 2001:db8::1 2002:7f00:1:: 2002:7f00:1::%eth0 fec0::1 ff02::1`,
	} {
		for address := range strings.FieldsSeq(addresses) {
			if got, _ := errors.AsType[refusedError](checkAddress(netip.MustParseAddr(address), allowed)); got != kind {
				t.Errorf("%s is refused as %q, want %q", address, string(got), string(kind))
			}
		}
	}
}
