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

	"github.com/rollbook/rollbook/internal/pg/batch"
)

// serving mounts one handler, and returns a function that calls it.
func serving(handle func(*Request) (Reply, error)) func() *httptest.ResponseRecorder {
	router := mux.NewRouter()
	NewServer(Config{Serving: func() error { return nil }}).Mount(router, PlainEnvelope, []Route{{Method: http.MethodGet, Path: "/", Handler: HandleRaw(handle)}})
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

func TestOverloadIsRefusedAndNotQueued(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		finish := make(chan struct{})
		get := serving(func(*Request) (Reply, error) {
			<-finish
			return Reply{Status: http.StatusNoContent}, nil
		})
		for range 2 { // The second round needs every place to have been given back.
			var admitted sync.WaitGroup
			for range mostInFlight {
				admitted.Go(func() {
					if reply := get(); reply.Code != http.StatusNoContent {
						t.Errorf("within the limit, got %d", reply.Code)
					}
				})
			}
			synctest.Wait()
			expectTryAgain(t, get(), "too many requests")
			for range mostInFlight {
				finish <- struct{}{}
			}
			admitted.Wait()
		}
	})
}

func TestAPanicGivesItsPlaceBack(t *testing.T) {
	get := serving(func(*Request) (Reply, error) { panic("a bug") })
	for i := range mostInFlight + 1 {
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

func TestAFloodOfPasswordsLeavesRoomForReads(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		finish, router := make(chan struct{}), mux.NewRouter()
		read := func(*Request) (Reply, error) { return Reply{Status: http.StatusNoContent}, nil }
		NewServer(Config{Serving: func() error { return nil }}).Mount(router, PlainEnvelope, []Route{
			{Method: http.MethodGet, Path: "/", Handler: HandleRaw(read)},
			{Method: http.MethodPost, Path: "/", HashesPassword: true, Handler: HandleRaw(func(r *Request) (Reply, error) { <-finish; return read(r) })},
		})
		send := func(method string) *httptest.ResponseRecorder {
			reply := httptest.NewRecorder()
			router.ServeHTTP(reply, httptest.NewRequest(method, "/", nil))
			return reply
		}
		for range 2 * mostInFlight {
			go send(http.MethodPost)
		}
		synctest.Wait()
		expectTryAgain(t, send(http.MethodPost), "too many requests")
		if reply := send(http.MethodGet); reply.Code != http.StatusNoContent {
			t.Errorf("a read got %d", reply.Code)
		}
		close(finish)
		synctest.Wait()
		if reply := send(http.MethodPost); reply.Code != http.StatusNoContent {
			t.Errorf("after the flood, got %d", reply.Code)
		}
	})
}
