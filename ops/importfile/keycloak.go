package importfile

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

func (d *draft) takeKeycloak(doc document) error {
	credentials, isList := doc["credentials"].([]any)
	if isList {
		delete(doc, "credentials")
	}
	actions, _ := doc["requiredActions"].([]any)
	d.mustChangePassword = slices.Contains(actions, any("UPDATE_PASSWORD"))

	// Keycloak writes every setting of every user, even one that says nothing.
	maps.DeleteFunc(doc, func(key string, value any) bool {
		if list, isList := value.([]any); isList {
			return len(list) == 0
		}
		text, isText := textOf(value)
		isZero := isText && strings.Trim(text, "0.") == ""
		return key == "totp" && value == false || key == "notBefore" && isZero
	})
	attributes, _ := doc["attributes"].(document)
	unwrapSingles(attributes)
	if text, ok := attributes["locale"].(string); ok && doc["locale"] == nil {
		doc["locale"] = text
		delete(attributes, "locale")
	}

	hasPassword := false
	for _, item := range credentials {
		credential, _ := item.(document)
		kind := take(credential, "type")
		d.mustChangePassword = d.mustChangePassword || credential["temporary"] == true
		text, isClear := credential["value"].(string)
		switch {
		case kind == "otp" && d.takeKeycloakOTP(credential):
		case normalName(kind) != "password":
			d.lost.SecondFactor = d.lost.SecondFactor || kind != "password-history"
			d.notes.add(fmt.Sprintf("a credential of the type %.40q was left out", kind))
		case hasPassword:
			d.notes.add("a second password was left out")
		case isClear && !hashShape.MatchString(text):
			d.useClearPassword("credentials", text)
			hasPassword = true
		case credential["value"] != nil:
			doc["password"], hasPassword = credential["value"], true
		default:
			hash, err := keycloakHash(credential)
			if err := d.useHashFrom("credentials", hash, err); err != nil {
				return named("the password hash", err)
			}
			hasPassword = true
		}
	}
	return nil
}

// unwrapSingles replaces each list of one value by that value. Keycloak keeps every value in a list.
func unwrapSingles(doc document) {
	for key, value := range doc {
		if list, ok := value.([]any); ok && len(list) == 1 {
			doc[key] = list[0]
		}
	}
}

// keycloakHash writes a password credential as PHC text.
func keycloakHash(credential document) (string, error) {
	// Before version 8, it all stood in the credential itself.
	secret, data, hashKey := credential, credential, "hashedSaltedValue"
	if credential[hashKey] == nil {
		var secretErr, dataErr error
		secret, secretErr = objectOf(credential["secretData"])
		data, dataErr = objectOf(credential["credentialData"])
		if hashKey = "value"; secretErr != nil || dataErr != nil {
			return "", errors.New("must have JSON objects in secretData and credentialData")
		}
	}
	hash, salt, iterations := take(secret, hashKey), take(secret, "salt"), take(data, "hashIterations")

	switch algorithm := strings.ToLower(take(data, "algorithm")); algorithm {
	case "pbkdf2", "pbkdf2-sha256", "pbkdf2-sha512":
		return fmt.Sprintf("$%s$i=%s$%s$%s", algorithm, iterations, salt, hash), nil
	case "argon2":
		params, _ := data["additionalParameters"].(document)
		unwrapSingles(params)
		if version := take(params, "version"); version != "1.3" {
			return "", fmt.Errorf("must be of argon2 version 1.3, not %.40q", version)
		}
		return fmt.Sprintf("$argon2%s$v=19$m=%s,t=%s,p=%s$%s$%s",
			take(params, "type"), take(params, "memory"), iterations, take(params, "parallelism"), salt, hash), nil
	case "bcrypt":
		return hash, nil
	default:
		return "", fmt.Errorf("must have the algorithm pbkdf2, argon2 or bcrypt, not %.40q", algorithm)
	}
}
