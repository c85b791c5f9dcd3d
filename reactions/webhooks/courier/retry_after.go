package courier

import (
	"errors"
	"net/http"
	"strconv"
	"time"
)

// longestRetryAfter keeps one mistaken reply from stopping an endpoint's deliveries for good.
const longestRetryAfter = 24 * time.Hour

// parseRetryAfter reads a number of seconds or an HTTP date. Anything else asks for no wait.
func parseRetryAfter(header string, now time.Time) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 32); err == nil || errors.Is(err, strconv.ErrRange) {
		return min(time.Duration(seconds)*time.Second, longestRetryAfter)
	}
	if date, err := http.ParseTime(header); err == nil {
		return min(max(date.Sub(now), 0), longestRetryAfter)
	}
	return 0
}
