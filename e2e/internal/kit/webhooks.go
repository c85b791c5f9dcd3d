package kit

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

	"github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

// AllowLoopback is the server's flag that lets webhooks reach a Receiver.
const AllowLoopback = "--webhook-allow-networks=127.0.0.1"

// Silence is the status of a receiver that never answers.
const Silence = 0

// Receiver is an endpoint on loopback that keeps every request.
type Receiver struct {
	*httptest.Server
	t      *testing.T
	Status atomic.Int64
	// RetryAfter, unless zero, is sent as Retry-After.
	RetryAfter atomic.Int64
	// Hook is the path of its webhook, /webhooks/ID.
	Hook, Secret string

	mu    sync.Mutex
	posts []WebhookRequest
}

// WebhookRequest is a request that a Receiver got.
type WebhookRequest struct {
	header   http.Header
	Body     []byte
	ID, Type string
}

// NewReceiver starts a Receiver that answers 204.
func NewReceiver(t *testing.T) *Receiver {
	r := &Receiver{t: t}
	r.Status.Store(http.StatusNoContent)
	r.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		body, _ := io.ReadAll(request.Body)
		status := int(r.Status.Load())
		r.mu.Lock()
		r.posts = append(r.posts, WebhookRequest{header: request.Header, Body: body})
		r.mu.Unlock()
		if seconds := r.RetryAfter.Load(); seconds != 0 {
			w.Header().Set("Retry-After", fmt.Sprint(seconds))
		}
		if status != Silence {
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

// Subscribe gives the tenant a webhook to a new receiver.
func (tn Tenant) Subscribe(eventTypes ...string) *Receiver {
	tn.T.Helper()
	r := NewReceiver(tn.T)
	created := tn.Post("/webhooks", api.JSON(map[string]any{"url": r.URL, "eventTypes": eventTypes})).Want(201)
	r.Hook, r.Secret = "/webhooks/"+created.Text("webhook.id"), created.Text("secret")
	return r
}

// Received returns the requests so far, having checked each one's signature and id.
func (r *Receiver) Received() []WebhookRequest {
	r.t.Helper()
	r.mu.Lock()
	posts := slices.Clone(r.posts)
	r.mu.Unlock()
	verifier, err := standardwebhooks.NewWebhook(r.Secret)
	for i, p := range posts {
		if err == nil {
			err = verifier.Verify(p.Body, p.header)
		}
		if err == nil {
			err = json.Unmarshal(p.Body, &posts[i])
		}
		Same(r.t, "the webhook-id", posts[i].ID, p.header.Get("Webhook-Id"))
	}
	if err != nil {
		r.t.Fatal(err)
	}
	return posts
}

// Await waits for at least count requests, and returns all.
func (r *Receiver) Await(count int) []WebhookRequest {
	r.t.Helper()
	rig.Eventually(r.t, fmt.Sprint(count, " webhooks arrive"), func() bool { return len(r.Received()) >= count })
	return r.Received()
}

// AwaitUnchecked waits for the nth request, counting from 1, whoever signed it.
func (r *Receiver) AwaitUnchecked(n int) WebhookRequest {
	r.t.Helper()
	var posts []WebhookRequest
	rig.Eventually(r.t, fmt.Sprint(n, " webhooks arrive"), func() bool {
		r.mu.Lock()
		defer r.mu.Unlock()
		posts = slices.Clone(r.posts)
		return len(posts) >= n
	})
	return posts[n-1]
}

// SignedBy reports whether an endpoint that knows only this secret accepts the request.
func (p WebhookRequest) SignedBy(secret string) bool {
	verifier, err := standardwebhooks.NewWebhook(secret)
	return err == nil && verifier.Verify(p.Body, p.header) == nil
}

// HasGot waits for events of these types, in any order, and checks that there are no others.
func (r *Receiver) HasGot(types ...string) {
	r.t.Helper()
	var got []string
	for _, p := range r.Await(len(types)) {
		got = append(got, p.Type)
	}
	Same(r.t, "the events received", slices.Sorted(slices.Values(types)), slices.Sorted(slices.Values(got)))
}

// AwaitDelivery returns a webhook's deliveries once a field of the newest has a value.
func (tn Tenant) AwaitDelivery(hook, field, value string) (list *api.Reply) {
	tn.T.Helper()
	rig.Eventually(tn.T, "a delivery's "+field+" is "+value, func() bool {
		list = tn.Get(hook + "/deliveries").Want(200)
		all := list.At("deliveries").([]any)
		return len(all) > 0 && fmt.Sprint(all[0].(map[string]any)[field]) == value
	})
	return list
}

// AwaitQuiet waits until a webhook's newest delivery is of a type, and none is pending.
func (tn Tenant) AwaitQuiet(hook, lastType string) {
	tn.T.Helper()
	tn.AwaitDelivery(hook, "eventType", lastType)
	rig.Eventually(tn.T, "no delivery is pending", func() bool {
		return len(tn.Get(hook+"/deliveries?state=pending").Want(200).Column("deliveries", "eventId")) == 0
	})
}
