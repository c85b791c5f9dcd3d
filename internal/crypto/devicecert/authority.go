// Package devicecert makes certificate authorities, and the keys and certificates that they issue to devices.
package devicecert

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"time"
)

const (
	authorityYears = 30
	// backdating lets a verifier whose clock is behind accept a new certificate.
	backdating = time.Hour
)

// Authority is a self-signed certificate in PEM, and its private key in PKCS #8 DER.
type Authority struct {
	Certificate string
	Key         []byte
}

// NewAuthority makes a tenant's authority, which can sign for devices and for no further authority.
func NewAuthority(tenant string, now time.Time) (Authority, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return Authority{}, fmt.Errorf("make an authority's key: %w", err)
	}
	template := &x509.Certificate{
		Subject:   pkix.Name{CommonName: "Rollbook device CA", Organization: []string{tenant}},
		NotBefore: now.Add(-backdating), NotAfter: now.AddDate(authorityYears, 0, 0),
		KeyUsage: x509.KeyUsageCertSign, BasicConstraintsValid: true, IsCA: true, MaxPathLenZero: true,
	}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		return Authority{}, fmt.Errorf("make an authority's certificate: %w", err)
	}
	private, err := x509.MarshalPKCS8PrivateKey(key)
	return Authority{Certificate: toPEM("CERTIFICATE", certificate), Key: private}, err
}

// sign returns a certificate in DER.
func (a Authority) sign(template *x509.Certificate, public crypto.PublicKey) ([]byte, error) {
	block, _ := pem.Decode([]byte(a.Certificate))
	if block == nil {
		return nil, errors.New("the authority's certificate is not PEM")
	}
	parent, err := x509.ParseCertificate(block.Bytes)
	if err != nil {
		return nil, err
	}
	key, err := x509.ParsePKCS8PrivateKey(a.Key)
	if err != nil {
		return nil, err
	}
	return x509.CreateCertificate(rand.Reader, template, parent, public, key)
}

func toPEM(kind string, der []byte) string {
	return string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}))
}
