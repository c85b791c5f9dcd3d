package esdb

import (
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"

	client "github.com/EventStore/EventStore-Client-Go/v4/esdb"
)

const defaultNamespace = "rollbook"

var (
	validNamespace = regexp.MustCompile(`^[A-Za-z0-9_-]{1,64}$`)
	// clientSchemes gives the client's spelling of each scheme. It predates the server's new name.
	clientSchemes = map[string]string{
		"esdb": "esdb", "esdb+discover": "esdb+discover", "kurrentdb": "esdb", "kurrentdb+discover": "esdb+discover",
	}
	// clientSettings are those that the client knows. It would pass over any other, such as a misspelt tlsCaFile.
	clientSettings = []string{
		"tls", "tlsverifycert", "tlscafile", "usercertfile", "userkeyfile", "nodepreference", "gossiptimeout",
		"keepaliveinterval", "keepalivetimeout", "maxdiscoverattempts", "discoveryinterval", "defaultdeadline",
	}
)

// parseURL reads a connection string. The client's errors quote what they were given, so it never sees the credentials.
func parseURL(text string) (_ *client.Configuration, _ namespace, err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("the EventStoreDB connection string is not valid: %w", err)
		}
	}()
	given, rest, _ := strings.Cut(text, "://")
	scheme, ok := clientSchemes[given]
	if !ok {
		return nil, "", errors.New("it must begin with esdb://, esdb+discover://, kurrentdb:// or kurrentdb+discover://")
	}
	var user, password string
	if at := strings.LastIndex(rest, "@"); at >= 0 {
		if user, password, err = parseCredentials(rest[:at]); err != nil {
			return nil, "", err
		}
		rest = rest[at+1:]
	}
	hosts, query, _ := strings.Cut(rest, "?")
	address := scheme + "://" + strings.TrimSuffix(hosts, "/")
	_, err = client.ParseConnectionString(address)
	if err != nil || strings.ContainsAny(address[len(scheme+"://"):], "/#") {
		// Where the @ was forgotten, the password stands in the place of a port.
		return nil, "", errors.New("it must name one or more HOST:PORT, with commas between them")
	}
	settings, names, err := parseSettings(query)
	if err != nil {
		return nil, "", err
	}
	if strings.Contains(hosts, ",") && !settings.Has("gossiptimeout") {
		settings.Set("gossiptimeout", "2") // A node that hangs must leave a command the time to ask the next.
	}
	config, err := client.ParseConnectionString(address + "?" + settings.Encode())
	if err != nil {
		return nil, "", err
	}
	if config.NodePreference != client.NodePreferenceLeader {
		return nil, "", errors.New("nodePreference must be leader, as another node may lack the latest events")
	}
	if config.GossipTimeout < 1 {
		return nil, "", errors.New("gossipTimeout must be 1 second or more")
	}
	config.Username, config.Password, config.Logger = user, password, client.NoopLogging()
	// The pool tries again by itself, and can be told to stop.
	config.MaxDiscoverAttempts, config.DiscoveryInterval, config.DefaultDeadline = 1, 0, nil
	return config, names, config.Validate()
}

func parseCredentials(text string) (user, password string, err error) {
	user, password, _ = strings.Cut(text, ":")
	user, userErr := url.PathUnescape(user)
	password, passwordErr := url.PathUnescape(password)
	if userErr != nil || passwordErr != nil || user == "" || password == "" || strings.ContainsAny(text, "/?#") {
		return "", "", errors.New("what comes before @ must be USER:PASSWORD, with any of @ / ? # % percent-encoded")
	}
	return user, password, nil
}

// parseSettings takes out the one setting that is ours.
func parseSettings(query string) (url.Values, namespace, error) {
	given, err := url.ParseQuery(query)
	if err != nil {
		return nil, "", errors.New("what comes after ? must be NAME=VALUE, with & between settings")
	}
	settings := url.Values{}
	for key, values := range given {
		name := strings.ToLower(key)
		switch {
		case name != "namespace" && !slices.Contains(clientSettings, name):
			return nil, "", fmt.Errorf("there is no setting %q", key)
		case len(values) > 1 || settings.Has(name):
			return nil, "", fmt.Errorf("%s is set twice", key)
		}
		settings[name] = values
	}
	names := defaultNamespace
	if settings.Has("namespace") {
		names = settings.Get("namespace")
	}
	if !validNamespace.MatchString(names) {
		return nil, "", errors.New("a namespace is 1 to 64 letters, digits, hyphens or underscores")
	}
	settings.Del("namespace")
	return settings, namespace(names), nil
}
