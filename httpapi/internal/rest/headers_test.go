package rest

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"
)

func TestLongHeadersCountUntilTheirRequestEnds(t *testing.T) {
	onBothProtocols(t, time.Hour, func(s small) {
		// withFields sends few bytes, which take about 60 KiB once they are parsed.
		withFields := func(method, path string) *http.Response {
			request, _ := http.NewRequestWithContext(s.t.Context(), method, s.URL+path, nil)
			for i := range 600 {
				request.Header.Set(fmt.Sprint("F", i), "")
			}
			reply, err := s.Client().Do(request)
			if err != nil {
				s.t.Fatal(err)
			}
			return reply
		}
		login := func() string { return outcome(withFields(http.MethodPost, "/login")) } //nolint:bodyclose // outcome closes it.

		download := withFields(http.MethodGet, "/export")
		if got := login(); !strings.HasPrefix(got, "429 [1]") && !strings.HasPrefix(got, "503 [1]") {
			s.t.Errorf("long headers beside a download with as many: got %s", got)
		}
		if got := s.post("/login", 1); !strings.HasPrefix(got, "200") {
			s.t.Errorf("usual headers: got %s", got)
		}

		_ = download.Body.Close()
		for deadline := time.Now().Add(time.Minute); !strings.HasPrefix(login(), "200"); time.Sleep(10 * time.Millisecond) {
			if time.Now().After(deadline) {
				s.t.Fatal("long headers are still refused after the download has ended")
			}
		}
	})
}
