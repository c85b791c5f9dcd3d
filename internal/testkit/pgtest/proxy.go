package pgtest

import (
	"crypto/rand"
	"encoding/binary"
	"io"
	"net"
	"net/url"
	"slices"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
)

// Proxy returns the URL of a database behind a proxy on loopback that acts as Neon's direct endpoint does:
// it gives each client a session of its own, but greets it with an invented process id.
func Proxy(t testing.TB, databaseURL string) string {
	t.Helper()
	config, err := pgconn.ParseConfig(databaseURL)
	if err != nil {
		t.Fatal(err)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	network, address := pgconn.NetworkAddress(config.Host, config.Port)
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go relay(client, network, address)
		}
	}()
	proxied := url.URL{
		Scheme: "postgres", User: url.UserPassword(config.User, config.Password),
		Host: listener.Addr().String(), Path: config.Database, RawQuery: "sslmode=disable",
	}
	return proxied.String()
}

// relay ends when either side hangs up.
func relay(client net.Conn, network, address string) {
	defer client.Close()
	server, err := net.Dial(network, address)
	if err != nil {
		return
	}
	var sending sync.WaitGroup
	sending.Go(func() {
		defer server.Close()
		_, _ = io.Copy(server, client)
	})
	if inventProcessID(client, server) == nil {
		_, _ = io.Copy(client, server)
	}
	_ = client.Close()
	sending.Wait()
}

// inventProcessID passes on the server's messages up to BackendKeyData, whose first four bytes it replaces.
func inventProcessID(client io.Writer, server io.Reader) error {
	for {
		header := make([]byte, 5) // a type, and a length that counts itself
		if _, err := io.ReadFull(server, header); err != nil {
			return err
		}
		body := make([]byte, binary.BigEndian.Uint32(header[1:])-4)
		if _, err := io.ReadFull(server, body); err != nil {
			return err
		}
		isKeyData := header[0] == 'K'
		if isKeyData {
			_, _ = rand.Read(body[:4])
		}
		if _, err := client.Write(slices.Concat(header, body)); err != nil || isKeyData {
			return err
		}
	}
}
