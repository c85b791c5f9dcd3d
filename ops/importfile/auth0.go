package importfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

func (d *draft) takeAuth0(doc document) error {
	// The file of password hashes may be imported by itself.
	if doc["user_id"] == nil {
		if oid := cmp.Or(take(doc, "_ID"), take(doc, "_id")); oid != "" {
			doc["user_id"] = "auth0|" + cmp.Or(take(doc, "alt_id"), oid)
		}
	}
	takeAuth0Identifiers(doc)
	d.takeAuth0Factors(doc)

	if custom := doc["custom_password_hash"]; custom != nil {
		delete(doc, "custom_password_hash")
		hash, err := auth0CustomHash(custom)
		return named("custom_password_hash", d.useHashFrom("custom_password_hash", hash, err))
	}
	return nil
}

// takeAuth0Identifiers gives the email, username and phone number their own keys. Some rows have them only in a list.
func takeAuth0Identifiers(doc document) {
	identifiers, _ := doc["identifiers"].([]any)
	identifiers = slices.DeleteFunc(identifiers, func(item any) bool {
		identifier, _ := item.(document)
		kind, _ := identifier["type"].(string)
		value, _ := identifier["value"].(string)
		own, _ := doc[kind].(string)
		if !slices.Contains([]string{"email", "username", "phone_number"}, kind) || own != "" && own != value {
			return false
		}
		doc[kind] = value
		if kind == "email" && doc["email_verified"] == nil {
			doc["email_verified"] = identifier["verified"]
		}
		return true
	})
	if len(identifiers) > 0 {
		doc["identifiers"] = identifiers
	} else if identifiers != nil {
		delete(doc, "identifiers")
	}
}

// findAuth0Hash gives a user whose row has no password the one in --passwords.
func (d *draft) findAuth0Hash() error {
	provider, _, found := strings.Cut(d.ID, "|")
	switch signsInElsewhere := found && provider != "auth0"; {
	case d.ID == "" && d.Email == "" && d.Username == "" && d.PhoneNumber == "":
		return errors.New("the row has no user_id, email, username or phone number")
	case d.PasswordHash != "", d.Password != "", signsInElsewhere:
		return nil
	case d.passwords == nil:
		d.losePassword("Auth0 exports hashes in a file of their own, for --passwords")
		return nil
	}
	hash, err := d.passwords.find(d.ID, string(d.Email))
	if err != nil {
		return fmt.Errorf("--passwords: %w", err)
	} else if hash == "" {
		d.losePassword("--passwords has no hash for them")
		return nil
	}
	return named("the hash in --passwords", d.useHash(hash, nil))
}

// auth0CustomHash reads {algorithm, hash: {value}}. For the algorithms that we check, the value is the hash's whole text.
func auth0CustomHash(value any) (string, error) {
	custom, _ := value.(document)
	hash, _ := custom["hash"].(document)
	options, _ := custom["password"].(document)
	algorithm, encoding := take(custom, "algorithm"), take(options, "encoding")
	switch {
	case !slices.Contains([]string{"bcrypt", "argon2", "pbkdf2"}, strings.ToLower(algorithm)):
		return "", fmt.Errorf("must have the algorithm bcrypt, argon2 or pbkdf2, not %.40q", algorithm)
	case custom["salt"] != nil:
		return "", errors.New("must have no salt outside the hash")
	case encoding != "" && encoding != "utf8" && encoding != "ascii":
		return "", fmt.Errorf("must be of a password in utf8, not %.40q", encoding)
	}
	return take(hash, "value"), nil
}
