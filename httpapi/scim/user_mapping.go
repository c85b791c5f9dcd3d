package scim

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/scim/internal/resource"
)

// What SCIM sends and a user has no field for is kept in attributes.scim, with the enterprise extension under
// a key that is easier to write in a filter than its URN.
const (
	extraKey      = "scim"
	enterpriseKey = "enterprise"
)

// mapping ties a SCIM attribute to a field of a user. The attribute's text is also kept in attributes.scim if the
// field cannot hold it exactly, as with the locale en_us, and is shown for as long as the field agrees with it.
type mapping struct {
	// parent is empty, a complex attribute, or a list, whose primary or first element is meant.
	parent, name string
	// newElement, set for a list, is its element for a field that was set through another API.
	newElement resource.Object
	// path names the field in a filter of users.
	path  string
	get   func(user.User) string
	parse func(string) (string, error)
	// strict refuses a text that the field cannot hold at all.
	strict bool
}

var (
	displayName = mapping{
		name: "displayName", path: "displayName", parse: user.ParseDisplayName, strict: true,
		get: func(u user.User) string { return u.Profile.DisplayName },
	}
	givenName = mapping{
		parent: "name", name: "givenName", path: "personalInfo.firstName", parse: user.ParseName, strict: true,
		get: func(u user.User) string { return u.Profile.Info().FirstName },
	}
	familyName = mapping{
		parent: "name", name: "familyName", path: "personalInfo.lastName", parse: user.ParseName, strict: true,
		get: func(u user.User) string { return u.Profile.Info().LastName },
	}
	email = mapping{
		parent: "emails", name: "value", path: "email", parse: parseEmail, strict: true,
		newElement: resource.Object{"type": "work", "primary": true},
		get:        func(u user.User) string { return string(u.Email) },
	}
	locale = mapping{
		name: "locale", path: "locale", parse: user.ParseLocale,
		get: func(u user.User) string { return u.Profile.Locale },
	}
	phoneNumber = mapping{
		parent: "phoneNumbers", name: "value", path: "phoneNumber", parse: user.ParsePhoneNumber,
		newElement: resource.Object{"type": "other"},
		get:        func(u user.User) string { return u.Profile.PhoneNumber },
	}
	photo = mapping{
		parent: "photos", name: "value", path: "photoURL", parse: user.ParsePhotoURL,
		newElement: resource.Object{"type": "photo"},
		get:        func(u user.User) string { return u.Profile.PhotoURL },
	}

	mappings = []mapping{displayName, givenName, familyName, email, locale, phoneNumber, photo}
)

func parseEmail(text string) (string, error) {
	if text == "" {
		return "", nil
	}
	address, err := user.ParseEmail(text)
	return string(address), err
}

// attribute returns the path of the SCIM attribute.
func (m mapping) attribute() string {
	if m.parent == "" {
		return m.name
	}
	return m.parent + "." + m.name
}

// holder returns the object that has the attribute, or nil.
func (m mapping) holder(attributes resource.Object) resource.Object {
	if m.parent == "" {
		return attributes
	}
	if elements := resource.Elements(attributes[m.parent]); len(elements) > 0 {
		return elements[max(slices.IndexFunc(elements, resource.IsPrimary), 0)]
	}
	holder, _ := attributes[m.parent].(resource.Object)
	return holder
}

// show puts a user's field into their stored attributes.
func (m mapping) show(u user.User, attributes resource.Object) {
	field, holder := m.get(u), m.holder(attributes)
	if sent := resource.Text(holder, m.name); sent != "" {
		if parsed, _ := m.parse(sent); parsed == field { // A text that does not parse has left the field empty.
			return
		}
	}
	switch {
	case field == "":
		delete(holder, m.name)
	case holder != nil:
		holder[m.name] = field
	case m.newElement == nil:
		attributes[m.parent] = resource.Object{m.name: field}
	default:
		holder = resource.Clone(m.newElement)
		holder[m.name] = field
		attributes[m.parent] = []any{holder}
	}
}

// take moves the attribute out of a resource, and returns the change to the user's field.
func (m mapping) take(u user.User, attributes resource.Object, problems domain.Problems) domain.Change[string] {
	holder := m.holder(attributes)
	sent := resource.Text(holder, m.name)
	field, err := m.parse(sent)
	switch {
	case sent == m.get(u): // What is stored stands, even if it would be refused today.
		field = sent
	case err != nil && m.strict:
		problems.Add(m.attribute(), err.Error())
	}
	if field == sent {
		delete(holder, m.name)
	}
	if m.newElement != nil && holder != nil && len(holder) == 0 { // An empty element would lose its place.
		holder[m.name] = ""
	}
	if field == m.get(u) {
		return domain.Change[string]{}
	}
	return domain.Set(field)
}

// userName falls back on what else is unique, for a user who did not come through SCIM.
func userName(id string, u user.User) string {
	return cmp.Or(string(u.SCIMUserName), string(u.Email), id)
}

func isActive(u user.User) bool { return u.AccountStatus() == account.StatusActive }

// userAttributes returns all of a user that a client can write and read, except active.
func userAttributes(id string, u user.User) resource.Object {
	extra, _ := u.Attributes[extraKey].(resource.Object)
	attributes := resource.User.Salvage(renamed(extra, enterpriseKey, resource.EnterpriseURN))
	for _, m := range mappings {
		m.show(u, attributes)
	}
	attributes = resource.User.Salvage(attributes) // This drops the element of a field that has been emptied.
	delete(attributes, "active")
	delete(attributes, "externalId")
	if u.ExternalID != "" {
		attributes["externalId"] = string(u.ExternalID)
	}
	attributes["userName"] = userName(id, u)
	return attributes
}

// userRow returns the row that gives a user the attributes. If they lack active, the status stays.
func userRow(u user.User, attributes resource.Object) (row user.Row, _ error) {
	extra, problems := resource.Clone(attributes), domain.Problems{}
	row.Profile = user.ProfilePatch{
		DisplayName: displayName.take(u, extra, problems),
		PhotoURL:    photo.take(u, extra, problems),
		PhoneNumber: phoneNumber.take(u, extra, problems),
		Locale:      locale.take(u, extra, problems),
	}
	info := user.PersonalInfoPatch{
		FirstName: givenName.take(u, extra, problems),
		LastName:  familyName.take(u, extra, problems),
	}
	if info.FirstName.Given() || info.LastName.Given() {
		row.Profile.PersonalInfo = domain.Set(info)
	}
	row.Email = domain.Set(user.Email(email.take(u, extra, problems).Apply(string(u.Email))))
	row.SCIMUserName = parseField(attributes, "userName", user.ParseSCIMUserName, problems)
	row.ExternalID = parseField(attributes, "externalId", user.ParseExternalID, problems)
	switch active, given := attributes["active"].(bool); {
	case active:
		row.Status = domain.Set(account.StatusActive)
	case given && u.AccountStatus() != account.StatusExpired: // That too reads as false, and is sent back so.
		row.Status = domain.Set(account.StatusInactive)
	}

	for _, own := range []string{"userName", "externalId", "active", "password"} {
		delete(extra, own)
	}
	if name, _ := extra["name"].(resource.Object); len(name) == 0 {
		delete(extra, "name")
	}
	row.Attributes = replaceExtra(u, renamed(extra, resource.EnterpriseURN, enterpriseKey))
	return row, problems.Err()
}

// parseField returns the change that gives a field an attribute's text, or removes it if there is none.
func parseField[T any](
	attributes resource.Object, name string, parse func(string) (T, error), problems domain.Problems,
) domain.Change[T] {
	text := resource.Text(attributes, name)
	if text == "" {
		return domain.Remove[T]()
	}
	value, err := parse(text)
	if err != nil {
		problems.Add(name, err.Error())
	}
	return domain.Set(value)
}

// replaceExtra returns the merge patch of a user's attributes that replaces attributes.scim.
func replaceExtra(u user.User, extra resource.Object) domain.Change[freeform.Object] {
	if len(extra) == 0 {
		return domain.Set(freeform.Object{extraKey: nil})
	}
	return domain.Set(freeform.Object{extraKey: mergePatch(u.Attributes[extraKey], extra)})
}

// mergePatch returns the patch (RFC 7396) that turns one value into another.
func mergePatch(from, to any) any {
	before, _ := from.(resource.Object)
	after, isObject := to.(resource.Object)
	if !isObject {
		return to
	}
	patch := resource.Object{}
	for key := range before {
		if _, kept := after[key]; !kept {
			patch[key] = nil
		}
	}
	for key, value := range after {
		if !reflect.DeepEqual(before[key], value) {
			patch[key] = mergePatch(before[key], value)
		}
	}
	return patch
}

func renamed(o resource.Object, from, to string) resource.Object {
	if value, ok := o[from]; ok {
		return freeform.Object(o).With(freeform.Object{to: value}, []string{from})
	}
	return o
}
