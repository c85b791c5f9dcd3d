package importfile

import (
	"maps"
	"slices"
	"strings"
)

// flatten moves the members of doc[key] up into the document, except those whose names it has already.
func flatten(doc document, key string) {
	members, ok := doc[key].(document)
	if list, isList := doc[key].([]any); isList {
		members, ok = fromPairs(list)
	}
	if !ok {
		return
	}
	delete(doc, key)
	for name, value := range members {
		if _, taken := doc[name]; taken {
			name = key + "." + name
		}
		doc[name] = value
	}
}

// fromPairs turns a list of {"Name": …, "Value": …} into an object.
func fromPairs(list []any) (members document, ok bool) {
	members = document{}
	for _, item := range list {
		pair, _ := item.(document)
		name, ok := pair["Name"].(string)
		if _, repeated := members[name]; !ok || repeated {
			return nil, false
		}
		members[name] = pair["Value"]
	}
	return members, true
}

// lift moves the value at a path such as contact.email to the top of the document, under that path.
func lift(doc document, path string) {
	steps := strings.Split(path, ".")
	parent := doc
	for _, step := range steps[:len(steps)-1] {
		parent, _ = primaryItem(parent[step]).(document)
	}
	last := steps[len(steps)-1]
	value, found := parent[last]
	if !found {
		return
	}
	if _, isList := value.([]any); !isList { // The rest of a list stays, as an attribute.
		delete(parent, last)
	} else if len(steps) == 1 {
		doc[path+".all"] = value
	}
	doc[path] = primaryItem(value)
}

// primaryItem returns the item of a list that is marked as primary, or else the first. It returns any other value as it is.
func primaryItem(value any) any {
	list, ok := value.([]any)
	if !ok || len(list) == 0 {
		return value
	}
	return list[max(0, slices.IndexFunc(list, func(item any) bool {
		object, _ := item.(document)
		return object["primary"] == true
	}))]
}

// findEmail returns the path of a value that may be the user's own email, or nothing.
func (d *draft) findEmail(doc document, prefix string, inLists bool) string {
	for _, key := range slices.Sorted(maps.Keys(doc)) {
		value, path := doc[key], prefix+key
		if d.columns.meaning(path).kept || someoneElse.MatchString(normalName(key)) {
			continue
		}
		if inLists {
			value = primaryItem(value)
		}
		switch value := value.(type) {
		case string:
			if looksLikeEmail(value) && !strings.ContainsAny(value, "/{ ") {
				return path
			}
		case document:
			if found := d.findEmail(value, path+".", inLists); found != "" {
				return found
			}
		}
	}
	return ""
}
