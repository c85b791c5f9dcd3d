package limits

import "net/http"

const (
	// fieldBytes is what a parsed header field takes beside its text: its entry in the map, and its slice.
	fieldBytes = 100
	// usualHeaderBytes is as much as a request may hold without being counted.
	usualHeaderBytes = 12 << 10
)

// HeaderCost estimates the memory that a request's URL and headers hold until it ends. It is zero for usual ones.
func HeaderCost(r *http.Request) int {
	cost := len(r.RequestURI) + len(r.Host)
	for name, values := range r.Header {
		for _, value := range values {
			cost += fieldBytes + len(name) + len(value)
		}
	}
	if cost <= usualHeaderBytes {
		return 0
	}
	return cost
}
