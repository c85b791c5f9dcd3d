package session

import (
	"cmp"
	"slices"
	"strings"
)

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

// browsers and systems are searched in order, as most headers also name those that they descend from.
var (
	browsers = []nameHint{
		{"Edg", "Edge"}, {"OPR/", "Opera"}, {"SamsungBrowser/", "Samsung Internet"},
		{"Firefox/", "Firefox"}, {"FxiOS/", "Firefox"}, {"Chrome/", "Chrome"}, {"CriOS/", "Chrome"}, {"Safari/", "Safari"},
	}
	systems = []nameHint{
		{"iPhone", "iPhone"}, {"iPad", "iPad"}, {"Android", "Android"}, {"Windows", "Windows"},
		{"CrOS", "ChromeOS"}, {"Macintosh", "macOS"}, {"Linux", "Linux"},
	}
	typeNames = map[string]string{"android": "Android", "ios": "iOS"}
)

type nameHint struct{ substring, name string }

// Name returns what a user would know the device by, such as "Firefox, Windows". It is empty if nothing tells.
func (d Device) Name() string {
	var names []string
	for _, hints := range [][]nameHint{browsers, systems} {
		if i := slices.IndexFunc(hints, func(h nameHint) bool { return strings.Contains(d.UserAgent, h.substring) }); i >= 0 {
			names = append(names, hints[i].name)
		}
	}
	return cmp.Or(strings.Join(names, ", "), typeNames[d.Type])
}
