package mobile

import "testing"

func TestAcceptsJSON(t *testing.T) {
	for accept, want := range map[string]bool{
		"":                                  true,
		"*/*":                               true,
		"application/*":                     true,
		"Application/JSON; charset=utf-8":   true,
		"text/html, application/json;q=0.1": true,
		"text/html, *; q=.2, */*; q=.2":     true,
		"*/*;q=0, application/json":         true,
		"text/html":                         false,
		"text/*, application/xml":           false,
		"application/json;q=0":              false,
		"application/json;q=0.0, */*":       false,
		"application/*;q=0, */*":            false,
	} {
		if got := acceptsJSON(accept); got != want {
			t.Errorf("%q gave %t", accept, got)
		}
	}
}
