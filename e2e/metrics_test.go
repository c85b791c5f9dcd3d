package e2e

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/fcmtest"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/testkit/smtptest"
)

// metrics returns the first instance's values, by name and labels.
func (tn tenant) metrics() map[string]float64 {
	tn.t.Helper()
	values := map[string]float64{}
	for line := range strings.Lines(string(tn.admin().Under("").Get("/metrics").Want(200).Body)) {
		if end := strings.LastIndexByte(line, ' '); line[0] != '#' {
			value, err := strconv.ParseFloat(strings.TrimSpace(line[end:]), 64)
			if err != nil {
				tn.t.Fatal(err)
			}
			values[line[:end]] = value
		}
	}
	return values
}

// awaitMetric waits, as a request is counted after its reply, and a delivery in the background.
func (tn tenant) awaitMetric(series string, want float64) {
	tn.t.Helper()
	rig.Eventually(tn.t, fmt.Sprint(series, " is ", want), func() bool {
		got, shown := tn.metrics()[series]
		return shown && got == want
	})
}

func TestMetricsMove(t *testing.T) {
	t.Parallel()
	smtp, fcm := smtptest.Start(t, smtptest.Options{}), fcmtest.Start(t)
	site := rig.New(t, 2, allowLoopback, "--smtp-url", smtp.URL(), "--mail-from", "post@example.com", "--fcm-url", fcm.URL)
	tn := newTenant(t, site)

	tn.run("requests and appends", func(tn tenant) {
		before, user := tn.metrics(), tn.create("zqx@example.com")
		tn.Post("/users", newUser("zqx@example.com")).Want(409)
		// The second instance outdates what the first remembers of the user.
		for n := range 3 {
			tn.on(n).Patch(user, object("displayName", unique("name"))).Want(200)
		}
		tn.Do("ZQX", "/zqx", "").Want(404)
		for series, rise := range map[string]float64{
			`rollbook_http_requests_total{method="POST",route="/api/client/{clientId}/users",status="200"}`:              1,
			`rollbook_http_requests_total{method="POST",route="/api/client/{clientId}/users",status="409"}`:              1,
			`rollbook_http_requests_total{method="other",route="none",status="404"}`:                                     1,
			`rollbook_http_request_duration_seconds_count{method="PATCH",route="/api/client/{clientId}/users/{userId}"}`: 2,

			`rollbook_appends_total{outcome="stored"}`: 3, `rollbook_appended_events_total`: 3,
			`rollbook_appends_total{outcome="claimed"}`: 1, `rollbook_appends_total{outcome="conflict"}`: 1,
		} {
			tn.awaitMetric(series, before[series]+rise)
		}
		after := tn.metrics()
		for series := range after {
			if strings.Contains(strings.ToLower(series), "zqx") || strings.Contains(series, tn.id) || strings.Contains(series, user) {
				tn.t.Errorf("%s holds text from a request", series)
			}
		}
		if after["go_goroutines"] == 0 || after["process_cpu_seconds_total"] == 0 {
			tn.t.Error("the metrics of Go or of the process are missing")
		}
	})

	// Either instance would take a delivery, and count it as its own.
	site.Instance(1).Stop()
	attempts := func(channel, outcome string) string {
		return fmt.Sprintf("rollbook_delivery_attempts_total{channel=%q,outcome=%q}", channel, outcome)
	}

	tn.run("mail and webhooks", func(tn tenant) {
		smtp.Refuse("never@example.com", 550)
		smtp.Refuse("later@example.com", 451)
		post := site.Post(tn.t, mail.ViaSMTP)
		tn.postLetter(post, mail.SignUp, "never@example.com", "")
		tn.postLetter(post, mail.SignUp, "later@example.com", "")
		tn.subscribe("user.created")
		tn.subscribe("user.created").status.Store(500)
		email := newEmail()
		tn.create(email)
		tn.visitor().Post(authAPI+"/password-reset", object("email", email)).Want(200)

		tn.awaitMetric(attempts("mail", "failed"), 1)
		for _, channel := range []string{"mail", "webhook"} {
			tn.awaitMetric(attempts(channel, "delivered"), 1)
			tn.awaitMetric(`rollbook_deliveries_pending{channel="`+channel+`"}`, 1)
			rig.Eventually(tn.t, "an attempt is postponed", func() bool { return tn.metrics()[attempts(channel, "postponed")] > 0 })
		}
	})

	tn.run("push", func(tn tenant) {
		p := newTenant(tn.t, site).configure(`{"firebaseServiceAccount":` + fcm.ServiceAccount("acme") + `}`).pushPerson()
		for _, kind := range []string{"good", fcmtest.Dead, fcmtest.Malformed} {
			newDevice(p.Client, kind+"-1")
		}
		p.Post(mobileAPI+"/user/me/notify", object("message", "Hello")).Want(200)
		for _, outcome := range []string{"delivered", "dead_token", "failed"} {
			tn.awaitMetric(attempts("push", outcome), 1)
		}
	})

	tn.run("projection lag", func(tn tenant) {
		const lag = `rollbook_projection_lag_events{projection="users"}`
		tn.awaitMetric(lag, 0)
		release, done := site.Database(tn.t).BlockProjections(), make(chan struct{})
		go func() {
			defer close(done)
			tn.Post("/users", newUser(newEmail()))
		}()
		tn.awaitMetric(lag, 1)
		release()
		<-done
		tn.awaitMetric(lag, 0)
		tn.awaitMetric("rollbook_ready", 1)
	})
}
