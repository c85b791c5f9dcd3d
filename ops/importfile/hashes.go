package importfile

import (
	"encoding/base64"
	"fmt"
	"regexp"

	"github.com/rollbook/rollbook/internal/crypto/password"
)

// useHash gives the user a hash. If making it failed, or we cannot check it, the row is refused unless a flag says otherwise.
func (d *draft) useHash(hash string, err error) error {
	if err == nil {
		hash, err = password.ParseHash(fromDjango(hash))
	}
	switch {
	case err == nil:
		d.PasswordHash = hash
	case d.dropBadHashes:
		d.notes.add("a password hash could not be used, and was left out")
	default:
		return fmt.Errorf("%w; --drop-bad-hashes imports such a user without a password", err)
	}
	return nil
}

func setPasswordHash(d *draft, value any) error {
	text, _ := textOf(value)
	return d.useHash(text, nil)
}

// hashShape matches the hashes of crypt, Django and LDAP, and bare MD5 and SHA digests.
var hashShape = regexp.MustCompile(`^(\$(1|2[abxy]?|5|6|7|y|P|H|S|apr1|argon2\w*|pbkdf2[\w-]*|\w*scrypt)\$|` +
	`(pbkdf2|argon2|bcrypt|scrypt|sha1|md5)\w*[$:]|\{\w+\})\S{22,}$|` +
	`^([[:xdigit:]]{32}|[[:xdigit:]]{40}|[[:xdigit:]]{64}|[[:xdigit:]]{128})$`)

// setPassword takes a password in the clear. Many systems keep a hash under that name,
// and to hash it again would make the hash itself the password.
func setPassword(d *draft, value any) error {
	text, ok := textOf(value)
	switch {
	case d.PasswordHash != "":
		d.notes.add("a password beside a password hash was left out")
	case !ok:
		return d.useHash("", errNotText)
	case hashShape.MatchString(text):
		if _, err := password.ParseHash(fromDjango(text)); err != nil {
			return d.useHash("", fmt.Errorf("looks like a hash, and so %w", err))
		}
		return d.useHash(text, nil)
	default:
		d.Password = fmt.Sprint(value)
	}
	return nil
}

var djangoPBKDF2 = regexp.MustCompile(`^pbkdf2_(sha1|sha256)\$(\d+)\$([^$]+)\$([^$]+)$`)

// fromDjango rewrites PBKDF2 as Django has it, with the salt as plain text, and returns any other hash as it is.
func fromDjango(hash string) string {
	parts := djangoPBKDF2.FindStringSubmatch(hash)
	if parts == nil {
		return hash
	}
	digest, iterations, key := parts[1], parts[2], parts[4]
	salt := base64.RawStdEncoding.EncodeToString([]byte(parts[3]))
	return fmt.Sprintf("$pbkdf2-%s$i=%s$%s$%s", digest, iterations, salt, key)
}

// named prefixes an error such as "must be text" with the name of its subject.
func named(name string, err error) error {
	if err != nil {
		return fmt.Errorf("%s %w", name, err)
	}
	return nil
}
