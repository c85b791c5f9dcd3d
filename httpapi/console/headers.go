package console

import (
	"net/http"
	"strings"
)

const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; frame-ancestors 'none'; base-uri 'none'"

// Covers reports whether a path is the console's.
func Covers(path string) bool {
	below, ok := strings.CutPrefix(path, Prefix)
	return ok && (below == "" || below[0] == '/')
}

// WithPolicy gives every reply on the console's paths its content security policy, whatever route or failure it comes from.
func WithPolicy(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if Covers(r.URL.Path) {
			w.Header().Set("Content-Security-Policy", policy)
			// With no-referrer, a browser would send our own forms with the origin "null".
			w.Header().Set("Referrer-Policy", "same-origin")
			w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
		}
		next.ServeHTTP(w, r)
	})
}
