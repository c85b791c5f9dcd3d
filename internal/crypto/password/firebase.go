package password

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/crypto/scrypt"

	"github.com/rollbook/rollbook/domain/user"
)

const firebaseScheme = "firescrypt"

// These are the greatest costs that Firebase uses. A check then takes 16 MiB.
const (
	maxFirebaseMemCost = 14
	maxFirebaseRounds  = 8
)

const maxSeparatorBytes = 16

// Firebase holds what all the hashes of one Firebase project share, and its export leaves out.
type Firebase struct {
	SignerKey     []byte
	SaltSeparator []byte
	Rounds        int
	MemCost       int
}

// Text writes one user's salt and hash, with all that is needed to check them, for ParseHash.
func (f Firebase) Text(salt, hash []byte) string {
	encode := base64.RawStdEncoding.EncodeToString
	return fmt.Sprintf("$%s$ln=%d,r=%d,p=1$%s$%s$%s$%s",
		firebaseScheme, f.MemCost, f.Rounds, encode(salt), encode(hash), encode(f.SaltSeparator), encode(f.SignerKey))
}

// parseFirebase reads Firebase's variant of scrypt, whose hash is the project's signer key,
// encrypted under the key that scrypt derives from the password.
func parseFirebase(fields []string) (*checker, error) {
	errForm := errors.New("must be written $" + firebaseScheme + "$ln=MEM_COST,r=ROUNDS,p=1$SALT$KEY$SEPARATOR$SIGNER_KEY")
	if len(fields) != 5 {
		return nil, errForm
	}
	params, ok := parseParams(fields[0])
	memCost, rounds := params["ln"], params["r"]
	switch {
	case !ok || len(params) != 3 || params["p"] != 1:
		return nil, errForm
	case memCost < 1 || memCost > maxFirebaseMemCost || rounds < 1 || rounds > maxFirebaseRounds:
		return nil, fmt.Errorf("must have a memory cost from 1 to %d and 1 to %d rounds", maxFirebaseMemCost, maxFirebaseRounds)
	}
	salt, key, err := decodeSaltAndKey(fields[1], fields[2])
	if err != nil {
		return nil, err
	}
	separator, err := decodeBytes("salt separator", fields[3], 0, maxSeparatorBytes)
	if err != nil {
		return nil, err
	}
	signerKey, err := decodeBytes("signer key", fields[4], minKeyBytes, maxKeyBytes)
	if err != nil {
		return nil, err
	}
	if len(signerKey) != len(key) {
		return nil, errors.New("must be as long as its signer key")
	}
	matches := func(password user.Password) (bool, error) {
		const aes256KeyBytes = 32
		derived, err := scrypt.Key([]byte(password), slices.Concat(salt, separator), 1<<memCost, int(rounds), 1, aes256KeyBytes)
		if err != nil {
			return false, err
		}
		block, err := aes.NewCipher(derived)
		if err != nil {
			return false, err
		}
		encrypted := make([]byte, len(signerKey))
		cipher.NewCTR(block, make([]byte, aes.BlockSize)).XORKeyStream(encrypted, signerKey)
		return subtle.ConstantTimeCompare(encrypted, key) == 1, nil
	}
	return &checker{matches, scryptCost(memCost, rounds)}, nil
}
