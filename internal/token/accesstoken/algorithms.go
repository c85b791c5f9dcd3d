package accesstoken

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"

	"github.com/MicahParks/jwkset"
)

// algorithm is a kind of key, with the table that holds it. generate gives the bytes that parse reads.
type algorithm struct {
	name     jwkset.ALG
	table    string
	generate func() ([]byte, error)
	parse    func([]byte) (crypto.Signer, error)
}

var es256 = algorithm{
	name: jwkset.AlgES256, table: "signing_keys",
	generate: func() ([]byte, error) {
		key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
		if err != nil {
			return nil, err
		}
		return key.Bytes()
	},
	parse: func(raw []byte) (crypto.Signer, error) { return ecdsa.ParseRawPrivateKey(elliptic.P256(), raw) },
}

var rs256 = algorithm{
	name: jwkset.AlgRS256, table: "app_signing_keys",
	generate: func() ([]byte, error) {
		key, err := rsa.GenerateKey(rand.Reader, 2048)
		if err != nil {
			return nil, err
		}
		return x509.MarshalPKCS1PrivateKey(key), nil
	},
	parse: func(raw []byte) (crypto.Signer, error) { return x509.ParsePKCS1PrivateKey(raw) },
}
