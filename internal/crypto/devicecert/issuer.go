package devicecert

import (
	"context"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/hex"
	"fmt"
	"runtime"
	"time"

	"github.com/rollbook/rollbook/domain"
)

const (
	keyBits     = 2048
	deviceYears = 2
	// waitingPerWorker is several seconds of work.
	waitingPerWorker = 64
)

var errBusy = &domain.Error{
	Code: domain.CodeUnavailable, Message: "too many devices are being registered; try again shortly", RetryAfter: time.Second,
}

// Subject is whom a certificate is for.
type Subject struct {
	Tenant, UserID, DeviceID string
}

// Issued is a new key pair and its certificate, all in PEM.
type Issued struct {
	// ID is the SHA-256 of the certificate's DER, in hex.
	ID                                 string
	Certificate, PrivateKey, PublicKey string
}

// Issuer generates keys on at most half of the cores, and lets a bounded number of callers wait.
// Any more, and any whose context ends before their turn, are refused with domain.CodeUnavailable.
type Issuer struct {
	admitted chan struct{} // a token for each call that is waiting or working
	working  chan struct{}
}

// NewIssuer returns an Issuer. A process needs only one.
func NewIssuer() *Issuer {
	workers := max(1, runtime.GOMAXPROCS(0)/2)
	return &Issuer{admitted: make(chan struct{}, workers*(1+waitingPerWorker)), working: make(chan struct{}, workers)}
}

// Issue makes an RSA key pair, and a certificate for TLS client authentication.
func (i *Issuer) Issue(ctx context.Context, by Authority, to Subject, now time.Time) (Issued, error) {
	key, err := i.generateKey(ctx)
	if err != nil {
		return Issued{}, err
	}
	certificate, err := by.sign(&x509.Certificate{
		Subject: pkix.Name{
			CommonName:         to.DeviceID,
			OrganizationalUnit: []string{to.UserID},
			Organization:       []string{to.Tenant},
		},
		NotBefore:             now.Add(-backdating),
		NotAfter:              now.AddDate(deviceYears, 0, 0),
		KeyUsage:              x509.KeyUsageDigitalSignature,
		ExtKeyUsage:           []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth},
		BasicConstraintsValid: true,
	}, key.Public())
	if err != nil {
		return Issued{}, fmt.Errorf("sign a device's certificate: %w", err)
	}
	public, err := x509.MarshalPKIXPublicKey(key.Public())
	id := sha256.Sum256(certificate)
	return Issued{
		ID: hex.EncodeToString(id[:]), Certificate: toPEM("CERTIFICATE", certificate),
		PrivateKey: toPEM("RSA PRIVATE KEY", x509.MarshalPKCS1PrivateKey(key)), PublicKey: toPEM("PUBLIC KEY", public),
	}, err
}

func (i *Issuer) generateKey(ctx context.Context) (*rsa.PrivateKey, error) {
	select {
	case i.admitted <- struct{}{}:
		defer func() { <-i.admitted }()
	default:
		return nil, errBusy
	}
	select {
	case i.working <- struct{}{}:
		defer func() { <-i.working }()
		return rsa.GenerateKey(rand.Reader, keyBits)
	case <-ctx.Done():
		return nil, errBusy
	}
}
