package rest

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/gorilla/mux"

	"github.com/rollbook/rollbook/httpapi/internal/limits"
	"github.com/rollbook/rollbook/internal/pg/batch"
)

const maxRequests = 512

// serving mounts one handler, and returns a function that calls it.
func serving(handle func(*Request) (Reply, error)) func() *httptest.ResponseRecorder {
	router := mux.NewRouter()
	server := NewServer(Config{Serving: func() error { return nil }, Limits: limits.New(4)})
	server.Mount(router, PlainEnvelope, []Route{{Method: http.MethodGet, Path: "/", Handler: HandleRaw(handle)}})
	return func() *httptest.ResponseRecorder {
		reply := httptest.NewRecorder()
		router.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, "/", nil))
		return reply
	}
}

func expectTryAgain(t *testing.T, reply *httptest.ResponseRecorder, cause string) {
	t.Helper()
	if reply.Code != http.StatusServiceUnavailable || reply.Header().Get("Retry-After") != "1" || !strings.Contains(reply.Body.String(), cause) {
		t.Errorf("got %d %v %s, want a 503 with Retry-After that says %q", reply.Code, reply.Header(), reply.Body, cause)
	}
}

func TestRequestsBeyondTheLimitAreRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		finish := make(chan struct{})
		get := serving(func(*Request) (Reply, error) {
			<-finish
			return Reply{Status: http.StatusNoContent}, nil
		})
		for range 2 { // The second round needs every place to have been given back.
			var admitted sync.WaitGroup
			for range maxRequests {
				admitted.Go(func() {
					if reply := get(); reply.Code != http.StatusNoContent {
						t.Errorf("within the limit, got %d", reply.Code)
					}
				})
			}
			synctest.Wait()
			if reply := get(); reply.Code != http.StatusTooManyRequests || reply.Header().Get("Retry-After") != "1" {
				t.Errorf("beyond the limit, got %d %v", reply.Code, reply.Header())
			}
			for range maxRequests {
				finish <- struct{}{}
			}
			admitted.Wait()
		}
	})
}

func TestAPanicGivesItsPlaceBack(t *testing.T) {
	get := serving(func(*Request) (Reply, error) { panic("a bug") })
	for i := range maxRequests + 1 {
		func() {
			defer func() { _ = recover() }()
			reply := get()
			t.Fatalf("request %d got %d without reaching the handler", i, reply.Code)
		}()
	}
}

func TestAFullQueueIsOverloadAndAnUnknownErrorIsMasked(t *testing.T) {
	failing := func(err error) *httptest.ResponseRecorder {
		return serving(func(*Request) (Reply, error) { return Reply{}, fmt.Errorf("read data keys: %w", err) })()
	}
	expectTryAgain(t, failing(batch.ErrFull), "too busy")
	if reply := failing(errors.New("secret")); reply.Code != http.StatusInternalServerError || strings.Contains(reply.Body.String(), "secret") {
		t.Errorf("got %d %s", reply.Code, reply.Body)
	}
}
