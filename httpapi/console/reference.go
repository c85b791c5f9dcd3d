package console

import (
	"cmp"
	"sync"

	"github.com/rollbook/rollbook/httpapi/console/internal/openapidoc"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

type referencePage struct {
	Intro string
	Tags  []link
	Tag   openapidoc.Tag
}

// reference makes the document at the first request for it.
func (a API) reference() handler {
	read := sync.OnceValues(func() (openapidoc.Reference, error) { return openapidoc.New(a.OpenAPI()) })
	return func(r *rest.Request) (rest.Reply, error) {
		all, err := read()
		if err != nil {
			return rest.Reply{}, err
		}
		v, wanted := referencePage{Intro: all.Description}, cmp.Or(r.URL.Query().Get("tag"), "partner")
		for _, tag := range all.Tags {
			v.Tags = append(v.Tags, link{
				Label:   words(tag.Name),
				Href:    amended(r, "tag", tag.Name),
				Current: tag.Name == wanted,
			})
			if tag.Name == wanted {
				v.Tag = tag
			}
		}
		if v.Tag.Name == "" {
			return rest.Reply{}, rest.ErrNoRoute
		}
		return render(r, "reference", top("API reference"), v), nil
	}
}
