package session

import "strings"

// Device is what a sign-in came from, as far as its request told.
type Device struct {
	// Type is android, ios, web or other.
	Type      string `json:"type,omitzero"`
	UserAgent string `json:"userAgent,omitzero"`
	Address   string `json:"address,omitzero"`
}

// userAgentHints is searched in order. The later hints are those of the platforms' own HTTP clients.
var userAgentHints = []struct{ substring, deviceType string }{
	{"mozilla/", "web"},
	{"android", "android"}, {"iphone", "ios"}, {"ipad", "ios"}, {" ios", "ios"},
	{"okhttp", "android"}, {"dalvik", "android"}, {"cfnetwork", "ios"},
}

// NewDevice describes a device by its User-Agent header, which may hold any bytes.
func NewDevice(userAgent, address string) Device {
	const maxBytes = 300
	userAgent = userAgent[:min(len(userAgent), maxBytes)]
	userAgent = strings.ReplaceAll(userAgent, "\x00", "")
	userAgent = strings.ToValidUTF8(userAgent, "")
	d := Device{Type: "other", UserAgent: userAgent, Address: address}
	for _, m := range userAgentHints {
		if strings.Contains(strings.ToLower(userAgent), m.substring) {
			d.Type = m.deviceType
			break
		}
	}
	return d
}
