package esdbtest

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"net"
	"net/http"
	"os"
	"strings"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"
)

const admin, guest = "admin", "guest"

// security is a cluster's self-signed certificate and the password of its users.
type security struct {
	transport credentials.TransportCredentials
	caFile    string
	password  string
}

func newSecurity() (*security, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	template := &x509.Certificate{
		IPAddresses: []net.IP{net.ParseIP(host)},
		NotBefore:   time.Now().Add(-time.Hour),
		NotAfter:    time.Now().Add(24 * time.Hour),
	}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		return nil, err
	}
	file, err := os.CreateTemp("", "esdbtest-*.pem")
	if err != nil {
		return nil, err
	}
	if err := errors.Join(pem.Encode(file, &pem.Block{Type: "CERTIFICATE", Bytes: der}), file.Close()); err != nil {
		return nil, err
	}
	return &security{
		transport: credentials.NewServerTLSFromCert(&tls.Certificate{Certificate: [][]byte{der}, PrivateKey: key}),
		caFile:    file.Name(),
		password:  rand.Text(),
	}, nil
}

// authorize applies the server's default policy: a stream needs a user, and one that starts with $ needs an admin.
func (c *Cluster) authorize(ctx context.Context, stream string) error {
	if c.security == nil {
		return nil
	}
	header := http.Header{"Authorization": metadata.ValueFromIncomingContext(ctx, "authorization")}
	user, password, given := (&http.Request{Header: header}).BasicAuth()
	switch {
	case given && (password != c.security.password || user != admin && user != guest):
		return status.Error(codes.Unauthenticated, "wrong user name or password")
	case !given, user != admin && strings.HasPrefix(stream, "$"):
		return exception(ctx, codes.PermissionDenied, "access-denied")
	}
	return nil
}
