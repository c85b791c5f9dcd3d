package ops

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/fcmtest"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/testkit/smtptest"
)

// readMetrics returns the first instance's values, by name and labels.
func readMetrics(tn kit.Tenant) map[string]float64 {
	tn.T.Helper()
	values := map[string]float64{}
	for line := range strings.Lines(string(tn.Admin().Under("").Get("/metrics").Want(200).Body)) {
		if end := strings.LastIndexByte(line, ' '); line[0] != '#' {
			value, err := strconv.ParseFloat(strings.TrimSpace(line[end:]), 64)
			if err != nil {
				tn.T.Fatal(err)
			}
			values[line[:end]] = value
		}
	}
	return values
}

// awaitMetric waits, as a request is counted after its reply, and a delivery in the background.
func awaitMetric(tn kit.Tenant, series string, want float64) {
	tn.T.Helper()
	rig.Eventually(tn.T, fmt.Sprint(series, " is ", want), func() bool {
		got, shown := readMetrics(tn)[series]
		return shown && got == want
	})
}

func TestMetricsMove(t *testing.T) {
	t.Parallel()
	smtp, fcm := smtptest.Start(t, smtptest.Options{}), fcmtest.Start(t)
	site := rig.New(t, 2, kit.AllowLoopback, "--smtp-url", smtp.URL(), "--mail-from", "post@example.com", "--fcm-url", fcm.URL)
	tn := kit.NewTenant(t, site)

	tn.Run("requests and appends", func(tn kit.Tenant) {
		before, user := readMetrics(tn), tn.Create("zqx@example.com")
		tn.Post("/users", kit.NewUser("zqx@example.com")).Want(409)
		// The second instance outdates what the first remembers of the user.
		for n := range 3 {
			tn.OnInstance(n).Patch(user, kit.Object("displayName", kit.Unique("name"))).Want(200)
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
			awaitMetric(tn, series, before[series]+rise)
		}
		after := readMetrics(tn)
		for series := range after {
			if strings.Contains(strings.ToLower(series), "zqx") || strings.Contains(series, tn.ID) || strings.Contains(series, user) {
				tn.T.Errorf("%s holds text from a request", series)
			}
		}
		if after["go_goroutines"] == 0 || after["process_cpu_seconds_total"] == 0 {
			tn.T.Error("the metrics of Go or of the process are missing")
		}
	})

	// Either instance would take a delivery, and count it as its own.
	site.Instance(1).Stop()
	attempts := func(channel, outcome string) string {
		return fmt.Sprintf("rollbook_delivery_attempts_total{channel=%q,outcome=%q}", channel, outcome)
	}

	tn.Run("mail and webhooks", func(tn kit.Tenant) {
		smtp.Refuse("never@example.com", 550)
		smtp.Refuse("later@example.com", 451)
		post := site.Mailer(tn.T, mail.ViaSMTP)
		tn.EnqueueMail(post, mail.SignUp, "never@example.com", "")
		tn.EnqueueMail(post, mail.SignUp, "later@example.com", "")
		tn.Subscribe("user.created")
		tn.Subscribe("user.created").Status.Store(500)
		email := kit.NewEmail()
		tn.Create(email)
		tn.Visitor().Post(kit.AuthAPI+"/password-reset", kit.Object("email", email)).Want(200)

		awaitMetric(tn, attempts("mail", "failed"), 1)
		for _, channel := range []string{"mail", "webhook"} {
			awaitMetric(tn, attempts(channel, "delivered"), 1)
			awaitMetric(tn, `rollbook_deliveries_pending{channel="`+channel+`"}`, 1)
			rig.Eventually(tn.T, "an attempt is postponed", func() bool { return readMetrics(tn)[attempts(channel, "postponed")] > 0 })
		}
	})

	tn.Run("push", func(tn kit.Tenant) {
		p := kit.NewTenant(tn.T, site).Configure(`{"firebaseServiceAccount":` + fcm.ServiceAccount("acme") + `}`).PushPerson()
		for _, kind := range []string{"good", fcmtest.Dead, fcmtest.Malformed} {
			kit.NewDevice(p.Client, kind+"-1")
		}
		p.Post(kit.MobileAPI+"/user/me/notify", kit.Object("message", "Hello")).Want(200)
		for _, outcome := range []string{"delivered", "dead_token", "failed"} {
			awaitMetric(tn, attempts("push", outcome), 1)
		}
	})

	tn.Run("projection lag", func(tn kit.Tenant) {
		const lag = `rollbook_projection_lag_events{projection="users"}`
		awaitMetric(tn, lag, 0)
		release, done := site.Database(tn.T).BlockProjections(), make(chan struct{})
		go func() {
			defer close(done)
			tn.Post("/users", kit.NewUser(kit.NewEmail()))
		}()
		awaitMetric(tn, lag, 1)
		release()
		<-done
		awaitMetric(tn, lag, 0)
		awaitMetric(tn, "rollbook_ready", 1)
	})
}
