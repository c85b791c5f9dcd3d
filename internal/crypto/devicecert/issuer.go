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

	"github.com/rollbook/rollbook/internal/admission"
)

const (
	keyBits     = 2048
	deviceYears = 2
	// waitingPerWorker is several seconds of work.
	waitingPerWorker = 64
)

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

// Issuer generates keys on at most half of the cores, which tenants and callers share fairly.
type Issuer struct {
	cores *admission.Semaphore
}

// NewIssuer returns an Issuer. A process needs only one.
func NewIssuer() *Issuer {
	workers := max(1, runtime.GOMAXPROCS(0)/2)
	return &Issuer{admission.New(admission.Limits{
		Name: "device registrations", Capacity: workers, MaxQueue: workers * waitingPerWorker,
	})}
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

func (i *Issuer) generateKey(ctx context.Context) (key *rsa.PrivateKey, _ error) {
	err := i.cores.Do(ctx, 1, func() (err error) {
		key, err = rsa.GenerateKey(rand.Reader, keyBits)
		return err
	})
	return key, err
}
