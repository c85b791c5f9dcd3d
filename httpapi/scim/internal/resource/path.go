package resource

import (
	"fmt"
	"slices"
	"strings"
)

// Path leads from a resource to one of its attributes. An extension is a step of its own.
type Path []Attribute

// String joins the names with dots, as the paths of a bound filter do.
func (p Path) String() string {
	names := make([]string, len(p))
	for i, a := range p {
		names[i] = a.Name
	}
	return strings.Join(names, ".")
}

func (p Path) last() Attribute { return p[len(p)-1] }

func (p Path) isReadOnly() bool {
	return slices.ContainsFunc(p, func(a Attribute) bool { return a.Mutability == readOnly })
}

// Scalar lets a complex attribute stand for its value, as emails does for emails.value.
func (p Path) Scalar() Path {
	if value, ok := p.last().sub("value"); ok && p.last().Type == typeComplex {
		return append(slices.Clip(p), value)
	}
	return p
}

// ParsePath reads a path such as name.givenName, in any case, with or without the URN of its schema.
func (t Type) ParsePath(text string) (Path, error) {
	path, ok := t.findPath(strings.TrimSpace(text))
	if !ok {
		return nil, fmt.Errorf("a %s has no attribute %.200q", t.Schema.Name, text)
	}
	return path, nil
}

func (t Type) findPath(text string) (Path, bool) {
	if rest, ok := cutPrefixFold(text, t.Schema.ID+":"); ok {
		return t.root.descend(nil, rest)
	}
	if !IsURN(text) {
		path, ok := t.root.descend(nil, text)
		if !ok && len(t.Extensions) > 0 { // Entra leaves out the URN of manager.
			return t.findPath(t.Extensions[0].ID + ":" + text)
		}
		return path, ok
	}
	if strings.HasSuffix(strings.ToLower(text), ":user") {
		extension, ok := t.extension(text)
		return Path{extension}, ok
	}
	colon := strings.LastIndexByte(text, ':')
	extension, ok := t.extension(text[:colon])
	if !ok {
		return nil, false
	}
	return extension.descend(Path{extension}, text[colon+1:])
}

// extension returns an extension as an attribute. A type that has extensions also takes custom ones.
func (t Type) extension(urn string) (Attribute, bool) {
	if known, ok := t.root.sub(urn); ok {
		return known, true
	}
	isAttribute := strings.Contains(strings.ToLower(urn), ":user:")
	isCustom := IsURN(urn) && !isAttribute && !strings.EqualFold(urn, t.Schema.ID)
	return typed(urn, typeAny), isCustom && len(t.Extensions) > 0
}

// keyPath is ParsePath for a key of an object, whose value tells a custom extension from an attribute in one.
func (t Type) keyPath(key string, value any) (Path, error) {
	_, isObject := value.(Object)
	if extension, ok := t.extension(key); ok && isObject {
		return Path{extension}, nil
	}
	return t.ParsePath(key)
}

// descend follows dotted names from an attribute, and adds them to the path that leads to it.
func (a Attribute) descend(to Path, dotted string) (_ Path, ok bool) {
	const maxSteps = 4
	path := slices.Clip(to)
	for name := range strings.SplitSeq(dotted, ".") {
		if a, ok = a.sub(name); !ok || len(path) == maxSteps {
			return nil, false
		}
		path = append(path, a)
	}
	return path, true
}

// IsURN reports whether a key or a path starts with the id of a schema.
func IsURN(text string) bool {
	_, ok := cutPrefixFold(text, "urn:")
	return ok
}

func cutPrefixFold(text, prefix string) (string, bool) {
	if len(text) < len(prefix) || !strings.EqualFold(text[:len(prefix)], prefix) {
		return text, false
	}
	return text[len(prefix):], true
}

// Field returns the value of a key in any case, as SCIM's names have none.
func Field(o Object, name string) any {
	if value, ok := o[name]; ok {
		return value
	}
	for key, value := range o {
		if strings.EqualFold(key, name) {
			return value
		}
	}
	return nil
}
