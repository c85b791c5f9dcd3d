package oidctest

import (
	"crypto/rsa"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"testing"
)

// ServiceAccount returns the key file of a made-up service account, whose email is
// signer@<projectID>.example.com, and the key that checks what it signs.
func ServiceAccount(t testing.TB, projectID string) (file []byte, public *rsa.PublicKey) {
	t.Helper()
	key := strangerKey()
	der, err := x509.MarshalPKCS8PrivateKey(key)
	if err == nil {
		file, err = json.Marshal(map[string]string{
			"type":         "service_account",
			"project_id":   projectID,
			"client_email": "signer@" + projectID + ".example.com",
			"private_key":  string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der})),
		})
	}
	if err != nil {
		t.Fatalf("oidctest: %v", err)
	}
	return file, &key.PublicKey
}
