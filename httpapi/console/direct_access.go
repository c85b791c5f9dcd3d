package console

import (
	"net/http"
	"net/url"
	"strings"
)

// WithDirectAccess keeps the console usable at the server's own address when the public URL has a path. Every link
// starts with that path, and there no proxy strips it.
//
// A request that came through a proxy is left alone. Otherwise, doubling the path would get around a proxy's rule
// that keeps the console off the public address.
func WithDirectAccess(public url.URL, next http.Handler) http.Handler {
	if public.Path == "" {
		return next
	}
	stripping := http.StripPrefix(public.Path, next)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		below, prefixed := strings.CutPrefix(r.URL.Path, public.Path)
		if prefixed && Covers(below) && !isProxied(r, public.Host) {
			stripping.ServeHTTP(w, r)
		} else {
			next.ServeHTTP(w, r)
		}
	})
}

func isProxied(r *http.Request, publicHost string) bool {
	return strings.EqualFold(r.Host, publicHost) || r.Header.Get("X-Forwarded-For") != "" || r.Header.Get("Forwarded") != ""
}
