package resource

import "strings"

// Selection is the attributes that a reply is to show. The zero Selection shows all.
type Selection struct {
	// named is a tree of names, whose leaves are nil.
	named names
	// only says that the named attributes are those to show, not those to leave out.
	only bool
}

type names map[string]names

// ParseSelection reads the parameters attributes and excludedAttributes, which list paths with commas.
func (t Type) ParseSelection(attributes, excluded string) (Selection, error) {
	if attributes != "" && excluded != "" {
		return Selection{}, InvalidValue.Errorf("give attributes or excludedAttributes, not both")
	}
	s := Selection{named: names{}, only: attributes != ""}
	for text := range strings.FieldsFuncSeq(attributes+excluded, func(r rune) bool { return r == ',' }) {
		path, err := t.ParsePath(text)
		if err != nil {
			return Selection{}, InvalidPath.Errorf("%v", err)
		}
		s.named.add(path)
	}
	for _, always := range []string{"schemas", "id"} {
		delete(s.named, always)
		if s.only {
			s.named[always] = nil
		}
	}
	return s, nil
}

func (n names) add(path Path) {
	name := path[0].Name
	switch below, named := n[name]; {
	case len(path) == 1:
		n[name] = nil
	case !named:
		n[name] = names{}
		n[name].add(path[1:])
	case below != nil:
		below.add(path[1:])
	}
}

// Shows reports whether any part of a top-level attribute is shown.
func (s Selection) Shows(name string) bool {
	below, named := s.named[name]
	return below != nil || named == s.only
}

// Trim returns the selected part of a resource.
func (s Selection) Trim(resource Object) Object {
	trimmed := Object{}
	for key, value := range resource {
		if below := s.named[key]; below != nil {
			put(trimmed, key, Selection{below, s.only}.trimValue(value))
		} else if s.Shows(key) {
			trimmed[key] = value
		}
	}
	return trimmed
}

func (s Selection) trimValue(value any) any {
	if object, ok := value.(Object); ok {
		return s.Trim(object)
	}
	var trimmed []any
	for _, element := range Elements(value) {
		if part := s.Trim(element); len(part) > 0 {
			trimmed = append(trimmed, part)
		}
	}
	return trimmed
}
