package main

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/internal/app/datadir"
)

const acme = `{"clientId":"acme","name":"A\u001b[2J\n\u009b\u202eé","tokenLifetimeSeconds":900,"partnerRequestsPerMinute":0,"createdAt":"2026-01-15T09:00:00.000Z"}`

const acmeTable = `CLIENT  NAME                           TOKEN LIFETIME  RATE LIMIT  CREATED               STATUS
acme    A\u001b[2J\u000a\u009b\u202eé  15m0s           no limit    2026-01-15T09:00:00Z  active
`

// server gives one reply to whoever has the admin key, and notes what it was asked.
type server struct {
	*httptest.Server
	dir      datadir.Dir
	requests chan string
}

func newServer(t *testing.T, status int, reply string) server {
	t.Helper()
	s := server{dir: datadir.Dir(t.TempDir()), requests: make(chan string, 8)}
	if err := s.dir.WriteCredentials(datadir.Credentials{AdminKey: "right"}); err != nil {
		t.Fatal(err)
	}
	s.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "Bearer right" {
			http.Error(w, `{"error":"wrong key"}`, http.StatusUnauthorized)
			return
		}
		body, _ := io.ReadAll(r.Body)
		s.requests <- strings.TrimSpace(r.Method + " " + r.RequestURI + " " + string(body))
		w.Header().Set("Location", "/elsewhere")
		w.WriteHeader(status)
		_, _ = io.WriteString(w, reply)
	}))
	t.Cleanup(s.Close)
	return s
}

func (s server) run(t *testing.T, args string) (string, error) {
	t.Helper()
	var out strings.Builder
	parser := newParser(kong.BindTo(t.Context(), (*context.Context)(nil)), kong.BindTo(&out, (*io.Writer)(nil)))
	command, err := parser.Parse(append([]string{"clients", "--url", s.URL + "/", "--data", string(s.dir)}, strings.Fields(args)...))
	if err == nil {
		err = command.Run()
	}
	return out.String(), err
}

func TestClientsCommands(t *testing.T) {
	const keep = "\nKeep the secret now: it cannot be shown again.\n"
	for _, c := range []struct {
		args, request string
		status        int
		reply, output string
	}{
		{"list", "GET /admin/v1/clients", 200, `{"clients":[` + acme + `]}`, acmeTable},
		{"show a/b?% --json", "GET /admin/v1/clients/a%2Fb%3F%25", 200, "{}", "{}\n"},
		{
			"create acme", `POST /admin/v1/clients {"clientId":"acme"}`, 201, `{"clientId":"acme","keyId":"k","clientSecret":"s"}`,
			"Client  acme\nKey     k\nScope   write\nSecret  s\n" + keep,
		},
		{
			"keys create acme --scope read --label ci", `POST /admin/v1/clients/acme/keys {"scope":"read","label":"ci"}`, 201,
			`{"keyId":"k","scope":"read","clientSecret":"s"}`, "Client  acme\nKey     k\nScope   read\nSecret  s\n" + keep,
		},
		{
			"keys list acme", "GET /admin/v1/clients/acme/keys", 200, `{"keys":[{"keyId":"k","scope":"read","createdAt":"2026-01-15T09:00:00.000Z"}]}`,
			"KEY  SCOPE  LABEL  CREATED\nk    read   -      2026-01-15T09:00:00Z\n",
		},
		{"keys revoke acme k", "DELETE /admin/v1/clients/acme/keys/k", 204, "", "Revoked key k of acme.\n"},
		{"keys revoke acme k --json", "DELETE /admin/v1/clients/acme/keys/k", 204, "", "{\n  \"clientId\": \"acme\",\n  \"revokedKeyId\": \"k\"\n}\n"},
	} {
		t.Run(c.args, func(t *testing.T) {
			s := newServer(t, c.status, c.reply)
			output, err := s.run(t, c.args)
			if err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff([]string{c.request, c.output}, []string{<-s.requests, output}); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestClientsSetSendsOnlyWhatWasAskedFor(t *testing.T) {
	t.Setenv("ROLLBOOK_MAIL_FROM", "server@example.com")
	for args, want := range map[string]string{
		"--token-lifetime 15m":                    `{"tokenLifetimeSeconds":900}`,
		"--name= --partner-requests-per-minute 0": `{"name":null,"partnerRequestsPerMinute":0}`,
		"--no-self-sign-up --cors-origins a,b":    `{"corsOrigins":["a","b"],"selfSignUp":false}`,
		"--account-types a=signs-in,b":            `{"accountTypes":[{"name":"a","signsIn":true},{"name":"b"}]}`,
		"--reset issuer,cookie-lifetime":          `{"cookieLifetimeSeconds":null,"issuers":null}`,
		"--issuer u,a,name=A,B,required=true,team-id=T,key-id=K": `{"issuers":[{"issuer":"u","audience":"a","name":"A,B",` +
			`"teamId":"T","keyId":"K","required":true}]}`,
		"--issuer u,a,domain=x,domain=y --issuer v,b,k,domain=*": `{"issuers":[{"issuer":"u","audience":"a","domains":["x","y"]},` +
			`{"issuer":"v","audience":"b","jwksUrl":"k","domains":["*"]}]}`,
	} {
		s := newServer(t, 200, acme)
		output, err := s.run(t, "set acme "+args)
		if err != nil {
			t.Fatal(err)
		}
		if got := <-s.requests; got != "PATCH /admin/v1/clients/acme "+want {
			t.Errorf("%s: sent %s, want %s", args, got, want)
		}
		if !strings.Contains(output, `A\u001b[2J\u000a`) {
			t.Errorf("%s: the name is missing or unescaped in %q", args, output)
		}
	}
}

func TestClientsJSONKeepsValuesAndEscapesControls(t *testing.T) {
	const name = "a\u009b\u202eb"
	output, err := newServer(t, 200, `{"name":"`+name+`","later":"field"}`).run(t, "show acme --json")
	if err != nil {
		t.Fatal(err)
	}
	var got map[string]string
	if err := json.Unmarshal([]byte(output), &got); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(map[string]string{"name": name, "later": "field"}, got); diff != "" {
		t.Error(diff)
	}
	if strings.ContainsAny(output, "\u009b\u202e") {
		t.Errorf("control characters in %q", output)
	}
}

func TestClientsFailuresAreOneSentence(t *testing.T) {
	missing := newServer(t, 404, `{"error":"client not found"}`)
	moved := newServer(t, 301, "<html>")
	stopped := newServer(t, 200, "")
	stopped.Close()
	empty := t.TempDir()
	for _, c := range []struct {
		server     server
		args, want string
	}{
		{missing, "show acme", "client not found"},
		{missing, "list --admin-key wrong", missing.URL + "/ refused the admin key from --admin-key or ROLLBOOK_ADMIN_KEY"},
		{missing, "list --data " + empty, "there is no " + empty + "/credentials.json; pass --data with the server's data directory, or --admin-key"},
		{missing, "list --url localhost:4000", `--url must look like http://127.0.0.1:4000, not "localhost:4000"`},
		{missing, "keys revoke acme ..", `".." is not an id`},
		{missing, "set acme", "nothing to set; --help lists the settings"},
		{missing, "set acme --reset reset", `--reset takes the names of settings' flags, such as cookie-lifetime, and "reset" is none`},
		{missing, "set acme --host a --reset host", "--host cannot be both set and reset"},
		{missing, "set acme --issuer https://example.com", "--issuer: must be URL,AUDIENCE or URL,AUDIENCE,JWKS_URL, followed by options such as ,domain=DOMAIN"},
		{missing, "set acme --firebase-service-account main.go", "--firebase-service-account: main.go does not hold JSON"},
		{missing, "set acme --token-lifetime 1500ms", "--token-lifetime: must be a duration in whole seconds, such as 90s or 48h"},
		{moved, "create acme", moved.URL + "/ answered 301 Moved Permanently, but not as Rollbook does; check --url"},
		{stopped, "list", "no server is running at " + stopped.URL + "/; start one with `rollbook serve`, or pass --url"},
	} {
		if output, err := c.server.run(t, c.args); err == nil || err.Error() != c.want || output != "" {
			t.Errorf("%s: printed %q and failed with %v, want %s", c.args, output, err, c.want)
		}
	}
}
