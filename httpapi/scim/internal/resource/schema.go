// Package resource is the part of SCIM that knows no store: the schemas of RFC 7643, and how RFC 7644 reads, patches,
// filters and trims a resource.
package resource

import (
	"slices"
	"strings"
)

// The ids of the schemas.
const (
	UserURN       = "urn:ietf:params:scim:schemas:core:2.0:User"
	EnterpriseURN = "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User"
	GroupURN      = "urn:ietf:params:scim:schemas:core:2.0:Group"
)

// Object is a resource, or a complex value in one. Its keys are spelled as the schema spells them.
type Object = map[string]any

// Attribute is the definition of an attribute, in the form that /Schemas shows.
type Attribute struct {
	Name           string      `json:"name"`
	Type           string      `json:"type"`
	MultiValued    bool        `json:"multiValued"`
	Required       bool        `json:"required"`
	CaseExact      bool        `json:"caseExact"`
	Mutability     string      `json:"mutability"`
	Returned       string      `json:"returned"`
	Uniqueness     string      `json:"uniqueness"`
	ReferenceTypes []string    `json:"referenceTypes,omitempty"`
	SubAttributes  []Attribute `json:"subAttributes,omitempty"`

	// unbounded exempts a list from maxElements.
	unbounded bool
}

const (
	typeString  = "string"
	typeBoolean = "boolean"
	typeTime    = "dateTime"
	typeComplex = "complex"
	// typeAny is that of a custom extension and of all inside it, which is kept as it comes.
	typeAny = "any"

	readOnly  = "readOnly"
	writeOnly = "writeOnly"
)

// Schema is a named list of attributes.
type Schema struct {
	ID, Name   string
	Attributes []Attribute
}

// Type is a kind of resource.
type Type struct {
	Endpoint   string
	Schema     Schema
	Extensions []Schema
	// root holds the common attributes, the schema's, and each extension as a complex attribute named by its URN.
	root Attribute
}

// The kinds of resource.
var (
	User  = newType("/Users", userSchema, enterpriseSchema)
	Group = newType("/Groups", groupSchema)
)

var userSchema = Schema{UserURN, "User", slices.Concat(
	[]Attribute{
		text("userName").with(required, caseless, func(a *Attribute) { a.Uniqueness = "server" }),
		object("name", texts("formatted", "familyName", "givenName", "middleName", "honorificPrefix", "honorificSuffix")...),
		typed("active", typeBoolean),
		text("password").with(func(a *Attribute) { a.Mutability, a.Returned = writeOnly, "never" }),
		reference("profileUrl", "external"),
	},
	texts("displayName", "nickName", "title", "userType", "preferredLanguage", "locale", "timezone"),
	[]Attribute{
		list("emails", text("value").with(caseless)),
		list("phoneNumbers", text("value")),
		list("ims", text("value")),
		list("photos", reference("value", "external")),
		list("addresses", texts("formatted", "streetAddress", "locality", "region", "postalCode", "country")...),
		list("entitlements", text("value")),
		list("roles", text("value")),
		list("x509Certificates", typed("value", "binary")),
		object("groups", text("value"), reference("$ref", "Group"), text("display")).with(multiValued, serverSet),
	},
)}

var enterpriseSchema = Schema{EnterpriseURN, "EnterpriseUser", append(
	texts("employeeNumber", "costCenter", "organization", "division", "department"),
	object("manager", text("value"), reference("$ref", "User"), text("displayName")),
)}

var groupSchema = Schema{GroupURN, "Group", []Attribute{
	text("displayName").with(required, caseless),
	object("members",
		text("value"), reference("$ref", "User").with(serverSet), text("type").with(serverSet),
		text("display").with(serverSet, func(a *Attribute) { a.Returned = "never" }),
	).with(multiValued, func(a *Attribute) { a.unbounded = true }),
}}

var commonAttributes = []Attribute{
	text("schemas").with(multiValued, serverSet),
	text("id").with(serverSet),
	text("externalId"),
	object("meta",
		text("resourceType"), typed("created", typeTime), typed("lastModified", typeTime), text("location"), text("version"),
	).with(serverSet),
}

func newType(endpoint string, schema Schema, extensions ...Schema) Type {
	root := object("", slices.Concat(commonAttributes, schema.Attributes)...)
	for _, extension := range extensions {
		root.SubAttributes = append(root.SubAttributes, object(extension.ID, extension.Attributes...))
	}
	return Type{Endpoint: endpoint, Schema: schema, Extensions: extensions, root: root}
}

// sub finds a sub-attribute by its name in any case.
func (a Attribute) sub(name string) (Attribute, bool) {
	if a.Type == typeAny {
		return typed(name, typeAny), name != ""
	}
	for _, sub := range a.SubAttributes {
		if strings.EqualFold(sub.Name, name) {
			return sub, true
		}
	}
	return Attribute{}, false
}

func typed(name, kind string) Attribute {
	return Attribute{
		Name: name, Type: kind, CaseExact: true, Mutability: "readWrite", Returned: "default", Uniqueness: "none",
	}
}

func text(name string) Attribute { return typed(name, typeString) }

func texts(names ...string) (attributes []Attribute) {
	for _, name := range names {
		attributes = append(attributes, text(name))
	}
	return attributes
}

func reference(name, to string) Attribute {
	return typed(name, "reference").with(func(a *Attribute) { a.ReferenceTypes = []string{to} })
}

func object(name string, subs ...Attribute) Attribute {
	return typed(name, typeComplex).with(func(a *Attribute) { a.SubAttributes = subs })
}

// list returns a multi-valued attribute with the usual sub-attributes, and its own.
func list(name string, own ...Attribute) Attribute {
	usual := []Attribute{text("display"), text("type").with(caseless), typed("primary", typeBoolean)}
	return object(name, slices.Concat(own, usual)...).with(multiValued)
}

func (a Attribute) with(options ...func(*Attribute)) Attribute {
	for _, option := range options {
		option(&a)
	}
	return a
}

func required(a *Attribute)    { a.Required = true }
func caseless(a *Attribute)    { a.CaseExact = false }
func multiValued(a *Attribute) { a.MultiValued = true }
func serverSet(a *Attribute)   { a.Mutability = readOnly }
