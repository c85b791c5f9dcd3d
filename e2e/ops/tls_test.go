package ops

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestTLS(t *testing.T) {
	t.Parallel()
	site := rig.New(t, 1)
	server := site.Instance(0)
	server.Stop()

	certificate, key := selfSigned(t)
	dir := rig.Dir(t)
	for flag, content := range map[string][]byte{"tls-cert": certificate, "tls-key": key} {
		path := filepath.Join(dir, flag+".pem")
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
		server.Flags = append(server.Flags, "--"+flag, path)
	}
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(certificate)
	server.Trust(&tls.Config{RootCAs: roots})
	server.Start()

	kit.Mentions(t, server.URL(), "https://")
	kit.NewTenant(t, site).Create(kit.NewEmail())
}

// selfSigned returns a certificate for the loopback address and its key, as PEM.
func selfSigned(t *testing.T) (certificate, key []byte) {
	t.Helper()
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		t.Fatal(err)
	}
	template := &x509.Certificate{IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour)}
	if certificate, err = x509.CreateCertificate(rand.Reader, template, template, private.Public(), private); err != nil {
		t.Fatal(err)
	}
	if key, err = x509.MarshalPKCS8PrivateKey(private); err != nil {
		t.Fatal(err)
	}
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})
}
