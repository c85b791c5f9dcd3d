package session

import "testing"

func TestDeviceName(t *testing.T) {
	const webKit = " AppleWebKit/537.36 (KHTML, like Gecko) "
	for userAgent, want := range map[string]string{
		"Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0":                        "Firefox, Linux",
		"Mozilla/5.0 (Windows NT 10.0)" + webKit + "Chrome/140.0.0.0 Safari/537.36 Edg/140.0.0.0":       "Edge, Windows",
		"Mozilla/5.0 (Linux; Android 10; K)" + webKit + "Chrome/140.0.0.0 Mobile Safari/537.36":         "Chrome, Android",
		"Mozilla/5.0 (iPhone; CPU iPhone OS 18_0 like Mac OS X)" + webKit + "Version/18.0 Safari/604.1": "Safari, iPhone",
		"okhttp/4.12.0": "Android",
		"curl/8.0":      "",
	} {
		if got := NewDevice(userAgent, "").Name(); got != want {
			t.Errorf("%s: got %q, want %q", userAgent, got, want)
		}
	}
}
