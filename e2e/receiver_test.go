package e2e

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

const allowLoopback = "--webhook-allow-networks=127.0.0.1"

// silence is the status of a receiver that never answers.
const silence = 0

// receiver is an endpoint on loopback that keeps every request.
type receiver struct {
	*httptest.Server
	t      *testing.T
	status atomic.Int64
	// retryAfter, unless zero, is sent as Retry-After.
	retryAfter atomic.Int64
	// hook is the path of its webhook, /webhooks/ID.
	hook, secret string

	mu    sync.Mutex
	posts []hookPost
}

type hookPost struct {
	header   http.Header
	body     []byte
	ID, Type string
}

func newReceiver(t *testing.T) *receiver {
	r := &receiver{t: t}
	r.status.Store(http.StatusNoContent)
	r.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		body, _ := io.ReadAll(request.Body)
		status := int(r.status.Load())
		r.mu.Lock()
		r.posts = append(r.posts, hookPost{header: request.Header, body: body})
		r.mu.Unlock()
		if seconds := r.retryAfter.Load(); seconds != 0 {
			w.Header().Set("Retry-After", fmt.Sprint(seconds))
		}
		if status != silence {
			w.WriteHeader(status)
			return
		}
		select {
		case <-request.Context().Done():
		case <-t.Context().Done():
		}
	}))
	t.Cleanup(r.Close)
	return r
}

// subscribe gives the tenant a webhook to a new receiver.
func (tn tenant) subscribe(eventTypes ...string) *receiver {
	tn.t.Helper()
	r := newReceiver(tn.t)
	created := tn.Post("/webhooks", api.JSON(map[string]any{"url": r.URL, "eventTypes": eventTypes})).Want(201)
	r.hook, r.secret = "/webhooks/"+created.Text("webhook.id"), created.Text("secret")
	return r
}

// received returns the requests so far, having checked each one's signature and id.
func (r *receiver) received() []hookPost {
	r.t.Helper()
	r.mu.Lock()
	posts := slices.Clone(r.posts)
	r.mu.Unlock()
	verifier, err := standardwebhooks.NewWebhook(r.secret)
	for i, p := range posts {
		if err == nil {
			err = verifier.Verify(p.body, p.header)
		}
		if err == nil {
			err = json.Unmarshal(p.body, &posts[i])
		}
		same(r.t, "the webhook-id", posts[i].ID, p.header.Get("Webhook-Id"))
	}
	if err != nil {
		r.t.Fatal(err)
	}
	return posts
}

func (r *receiver) await(count int) []hookPost {
	r.t.Helper()
	rig.Eventually(r.t, fmt.Sprint(count, " webhooks arrive"), func() bool { return len(r.received()) >= count })
	return r.received()
}

// hasGot waits for events of these types, in any order, and checks that there are no others.
func (r *receiver) hasGot(types ...string) {
	r.t.Helper()
	var got []string
	for _, p := range r.await(len(types)) {
		got = append(got, p.Type)
	}
	same(r.t, "the events received", slices.Sorted(slices.Values(types)), slices.Sorted(slices.Values(got)))
}

// awaitDelivery returns a webhook's deliveries once a field of the newest has a value.
func (tn tenant) awaitDelivery(hook, field, value string) (list *api.Reply) {
	tn.t.Helper()
	rig.Eventually(tn.t, "a delivery's "+field+" is "+value, func() bool {
		list = tn.Get(hook + "/deliveries").Want(200)
		all := list.At("deliveries").([]any)
		return len(all) > 0 && fmt.Sprint(all[0].(map[string]any)[field]) == value
	})
	return list
}

// awaitQuiet waits until a webhook's newest delivery is of a type, and none is pending.
func (tn tenant) awaitQuiet(hook, lastType string) {
	tn.t.Helper()
	tn.awaitDelivery(hook, "eventType", lastType)
	rig.Eventually(tn.t, "no delivery is pending", func() bool {
		return len(tn.Get(hook+"/deliveries?state=pending").Want(200).Column("deliveries", "eventId")) == 0
	})
}
