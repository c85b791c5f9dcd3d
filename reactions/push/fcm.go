// Package push sends push notifications through Firebase Cloud Messaging. It is the only package that
// imports Firebase's SDK, which is slow to compile.
package push

import (
	"context"
	"crypto/sha256"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"firebase.google.com/go/v4/messaging"
	"golang.org/x/oauth2"
	"google.golang.org/api/option"

	"github.com/rollbook/rollbook/domain/device"
	"github.com/rollbook/rollbook/internal/cache"
)

// pushTimeout covers getting an access token, and sending with the SDK's own retries.
const pushTimeout = 10 * time.Second

// Sender sends for any number of service accounts.
type Sender struct {
	endpoint  string
	transport http.RoundTripper
	logger    *slog.Logger
	// accessTokens is keyed by the hash of a service account's key file.
	accessTokens *cache.Cache[[sha256.Size]byte, *oauth2.Token]
}

// NewSender returns a Sender to the FCM at an origin such as https://fcm.googleapis.com.
func NewSender(url string, logger *slog.Logger) *Sender {
	return &Sender{
		endpoint: strings.TrimSuffix(url, "/") + "/v1", logger: logger,
		transport: &http.Transport{
			Proxy: http.ProxyFromEnvironment, ForceAttemptHTTP2: true, IdleConnTimeout: time.Minute,
		},
		accessTokens: cache.New(cache.Options[[sha256.Size]byte, *oauth2.Token]{MaxWeight: 1000}),
	}
}

// Push sends a text to all tokens concurrently, and returns an outcome for each.
func (s *Sender) Push(ctx context.Context, serviceAccount []byte, text string, tokens []string) []device.Outcome {
	ctx, cancel := context.WithTimeout(ctx, pushTimeout)
	defer cancel()
	account, err := parseAccount(serviceAccount)
	var client *messaging.Client
	if err == nil {
		client, err = s.client(ctx, account)
	}
	if err != nil {
		s.logger.Warn("cannot sign in to FCM", "project", account.ProjectID, "error", err)
		failed := device.Outcome{Failure: "Not sent: the Firebase service account could not sign in"}
		return slices.Repeat([]device.Outcome{failed}, len(tokens))
	}

	outcomes := make([]device.Outcome, len(tokens))
	var sending sync.WaitGroup
	for i, token := range tokens {
		sending.Go(func() {
			// The SDK would have installation ids, but apps give us registration tokens.
			_, err := client.Send(ctx, &messaging.Message{Token: token, Notification: &messaging.Notification{Body: text}})
			outcomes[i] = outcomeOf(err)
			if refusesAccessToken(err) {
				s.accessTokens.Remove(account.hash)
			}
			if err != nil && !outcomes[i].TokenDead {
				redacted := strings.ReplaceAll(err.Error(), token, "TOKEN")
				s.logger.Warn("a push has failed", "project", account.ProjectID, "error", redacted)
			}
		})
	}
	sending.Wait()
	return outcomes
}

// client hands the SDK a project and an authorised HTTP client, so that it never searches the environment for either.
func (s *Sender) client(ctx context.Context, a account) (*messaging.Client, error) {
	token, err := s.accessToken(ctx, a)
	if err != nil {
		return nil, err
	}
	authorised := &http.Client{
		Transport:     &oauth2.Transport{Source: oauth2.StaticTokenSource(token), Base: s.transport},
		CheckRedirect: noRedirects,
	}
	config := configOf(messaging.NewClient)
	config.ProjectID, config.Version = a.ProjectID, "4"
	config.Opts = []option.ClientOption{option.WithHTTPClient(authorised), option.WithEndpoint(s.endpoint)}
	return messaging.NewClient(ctx, config)
}

// configOf returns an empty configuration, whose type the SDK does not export. The usual way in is
// firebase.App, which links Firestore and Cloud Storage too, and nearly doubles the binary and its build.
// Should a new SDK change the type, this package stops compiling.
func configOf[C any](func(context.Context, *C) (*messaging.Client, error)) *C { return new(C) }

func noRedirects(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
