package esdb

import (
	"bytes"
	"errors"
	"log/slog"
	"net/url"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/testkit/esdbtest"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

func TestConnectionStrings(t *testing.T) {
	type parsed struct {
		Address, User, Password, Namespace string
		Seeds                              int
		Discover, NoTLS                    bool
	}
	for text, want := range map[string]parsed{
		"kurrentdb://u:p@db":                        {Address: "db:2113", User: "u", Password: "p", Namespace: "rollbook"},
		"kurrentdb+discover://db":                   {Address: "db:2113", Namespace: "rollbook", Discover: true},
		"esdb://db":                                 {Address: "db:2113", Namespace: "rollbook"},
		"esdb://db:1/?TLS=false&Namespace=My_app-2": {Address: "db:1", Namespace: "My_app-2", NoTLS: true},
		"esdb://ops:a%2Fb,c:d+e@f@a:1,b,c:3":        {User: "ops", Password: "a/b,c:d+e@f", Seeds: 3, Namespace: "rollbook"},
		"esdb://a:1,b?tls=false":                    {Seeds: 2, Namespace: "rollbook", NoTLS: true},
		"esdb+discover://db?nodePreference=leader":  {Address: "db:2113", Namespace: "rollbook", Discover: true},
	} {
		c, names, err := parseURL(text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		expect.Equal(t,
			parsed{c.Address, c.Username, c.Password, string(names), len(c.GossipSeeds), c.DnsDiscover, c.DisableTLS}, want)
	}
}

func TestABadConnectionStringIsExplainedWithoutItsPassword(t *testing.T) {
	for text, cause := range map[string]string{
		"":                                         "esdb://",
		"ops:hunter2@db":                           "esdb://",
		"postgres://ops:hunter2@db":                "esdb://",
		"esdb://ops:hunter2":                       "HOST:PORT",
		"esdb://ops:hunter2@":                      "HOST:PORT",
		"esdb://ops:hunter2@db:port":               "HOST:PORT",
		"esdb://ops:hunter2@a,,b":                  "HOST:PORT",
		"esdb://ops:hunter2@db/path":               "HOST:PORT",
		"esdb://ops:hunter2@db\n":                  "HOST:PORT",
		"esdb://ops:x/hunter2@db":                  "percent-encoded",
		"esdb://ops:1?hunter2@db":                  "percent-encoded",
		"esdb://ops:1#hunter2@db":                  "percent-encoded",
		"esdb://ops:%hunter2@db":                   "percent-encoded",
		"esdb://hunter2@db":                        "USER:PASSWORD",
		"esdb://db?password=hunter2":               `no setting "password"`,
		"esdb://ops:hunter2@db?tls=%":              "NAME=VALUE",
		"esdb://ops:hunter2@db?tls=maybe":          "true or false",
		"esdb://ops:hunter2@db?tls=true&TLS=false": "twice",
		"esdb://ops:hunter2@db?tlsCaFile=/missing": "/missing",
		"esdb://ops:hunter2@db?userCertFile=a":     "userKeyFile",
		"esdb://db?nodePreference=follower":        "must be leader",
		"esdb://db?gossipTimeout=0":                "gossipTimeout",
		"esdb://db?namespace=":                     "namespace",
		"esdb://db?namespace=a/b":                  "namespace",
		"esdb://db?namespace=a.claims":             "namespace",
		"esdb://db?namespace=$all":                 "namespace",
	} {
		_, _, err := parseURL(text)
		if err == nil || !strings.Contains(err.Error(), cause) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q gave %v, want an error with %q and no password", text, err, cause)
		}
	}
}

func TestTLSAndCredentials(t *testing.T) {
	cluster := esdbtest.Start(t, esdbtest.Options{Nodes: 3, TLS: true})
	good := open(t, cluster.URL())
	next := follow(t, good)
	mustAppend(t, good, change("x", 0, "+a"))
	wantNext(t, next, "x +a")

	credentials, _, _ := strings.Cut(cluster.URL(), "@")
	_, authority, _ := strings.Cut(cluster.URL(), "&")
	parsed, err := url.Parse(credentials + "@host")
	expect.NoError(t, err)
	password, _ := parsed.User.Password()
	for _, c := range []struct {
		old, replacement, cause string
		mayPass                 bool
	}{
		{password, password + "x", "refuses the user or password", false},
		{"admin:", "guest:", "must be able to read $all", false},
		{"admin:" + password + "@", "", "denies access", false},
		{"&" + authority, "", "certificate", true},
		{"tls=true", "tls=false", "unavailable", true},
	} {
		var log bytes.Buffer
		s, err := Open(strings.Replace(cluster.URL(), c.old, c.replacement, 1), slog.New(slog.NewTextHandler(&log, nil)))
		expect.NoError(t, err)
		_, err = s.Head(t.Context())
		s.Close()
		if err == nil || !strings.Contains(err.Error(), c.cause) || errors.Is(err, eventstore.ErrUnavailable) != c.mayPass {
			t.Errorf("got %v, want an error with %q", err, c.cause)
		} else if strings.Contains(err.Error()+log.String(), password) {
			t.Errorf("the password is in %v, or in the log:\n%s", err, &log)
		}
	}
}
