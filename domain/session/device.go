package session

import "strings"

// Device is what a sign-in came from, as far as its request told.
type Device struct {
	// Type is android, ios, web or other.
	Type      string `json:"type,omitzero"`
	UserAgent string `json:"userAgent,omitzero"`
	Address   string `json:"address,omitzero"`
}

// deviceMarks is searched in order. The later marks are those of the platforms' own HTTP clients.
var deviceMarks = []struct{ mark, deviceType string }{
	{"mozilla/", "web"},
	{"android", "android"}, {"iphone", "ios"}, {"ipad", "ios"}, {" ios", "ios"},
	{"okhttp", "android"}, {"dalvik", "android"}, {"cfnetwork", "ios"},
}

// NewDevice describes a device by its User-Agent header, which may hold any bytes.
func NewDevice(userAgent, address string) Device {
	const mostBytes = 300
	userAgent = strings.ToValidUTF8(strings.ReplaceAll(userAgent[:min(len(userAgent), mostBytes)], "\x00", ""), "")
	d := Device{Type: "other", UserAgent: userAgent, Address: address}
	for _, m := range deviceMarks {
		if strings.Contains(strings.ToLower(userAgent), m.mark) {
			d.Type = m.deviceType
			break
		}
	}
	return d
}
