package app

import (
	"fmt"
	"strings"
	"testing"
)

const listening = "http://127.0.0.1:4000"

func TestPublicURL(t *testing.T) {
	for flag, want := range map[string]string{
		"":                             listening,
		"  https://id.example.com/  ":  "https://id.example.com",
		"https://example.com:8443/Id/": "https://example.com:8443/Id",
		"HTTPS://ID.Example.com:443":   "https://id.example.com",
		"http://[::1]:80":              "http://[::1]",
	} {
		if got, err := (ExposureConfig{PublicURL: flag}).parse(listening); err != nil || got.publicURL.String() != want {
			t.Errorf("%q gave %s, %v; want %s", flag, &got.publicURL, err, want)
		}
	}
	for _, flag := range []string{
		"id.example.com", "/", "ftp://example.com", "https://", "https://:443", "https://a:b@example.com",
		"https://example.com?a", "https://example.com?", "https://example.com#a",
	} {
		if _, err := (ExposureConfig{PublicURL: flag}).parse(listening); err == nil || !strings.HasPrefix(err.Error(), "--public-url must") {
			t.Errorf("%q gave the error %v", flag, err)
		}
	}
}

func TestTrustedProxies(t *testing.T) {
	got, err := ExposureConfig{TrustedProxies: []string{"10.0.0.0/8", " 192.0.2.1", "::1", "::ffff:192.0.2.2"}}.parse(listening)
	if want := "[10.0.0.0/8 192.0.2.1/32 ::1/128 192.0.2.2/32]"; err != nil || fmt.Sprint(got.proxies) != want {
		t.Errorf("got %v, %v; want %s", got.proxies, err, want)
	}
	for _, bad := range []string{"", "*", "proxy.example.com", "10.0.0.0/33", "10.0.0.1:80"} {
		want := fmt.Sprintf("--trusted-proxies must list networks such as 10.0.0.0/8, and %q is none", bad)
		if _, err := (ExposureConfig{TrustedProxies: []string{"::1", bad}}).parse(listening); fmt.Sprint(err) != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
