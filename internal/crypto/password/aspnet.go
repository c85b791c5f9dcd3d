package password

import (
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"hash"
	"slices"
)

// ASP.NET Identity's hashes are base64 with no name. Their first byte is 0 in version 2 and 1 in version 3.
const (
	aspNetV2Iterations  = 1000
	aspNetV2SaltBytes   = 16
	aspNetV2KeyBytes    = 32
	aspNetV3HeaderBytes = 13
)

// aspNetDigests is indexed by the number that a hash of version 3 holds.
var aspNetDigests = []func() hash.Hash{sha1.New, sha256.New, sha512.New}

func parseASPNet(text string) (*checker, error) {
	raw, err := base64.StdEncoding.DecodeString(text)
	switch {
	case err != nil:
	case len(raw) == 1+aspNetV2SaltBytes+aspNetV2KeyBytes && raw[0] == 0:
		salt, key := raw[1:1+aspNetV2SaltBytes], raw[1+aspNetV2SaltBytes:]
		return pbkdf2Checker(sha1.New, aspNetV2Iterations, salt, key)
	case len(raw) > aspNetV3HeaderBytes && slices.Equal(raw[:4], []byte{1, 0, 0, 0}):
		return parseASPNetV3(raw)
	}
	return nil, ErrUnknownScheme
}

// parseASPNetV3 reads the digest's number, the iterations and the salt's length, then the salt and the key.
func parseASPNetV3(raw []byte) (*checker, error) {
	digest := int(binary.BigEndian.Uint32(raw[1:]))
	iterations := uint64(binary.BigEndian.Uint32(raw[5:]))
	saltBytes := int(binary.BigEndian.Uint32(raw[9:]))
	rest := raw[aspNetV3HeaderBytes:]
	keyBytes := len(rest) - saltBytes
	if digest >= len(aspNetDigests) || saltBytes < minSaltBytes || keyBytes < minKeyBytes || keyBytes > maxKeyBytes {
		return nil, errors.New("must be a whole ASP.NET Identity hash, made with SHA-1, SHA-256 or SHA-512")
	}
	return pbkdf2Checker(aspNetDigests[digest], iterations, rest[:saltBytes], rest[saltBytes:])
}
