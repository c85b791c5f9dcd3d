package rest

import (
	"slices"
	"strconv"
	"strings"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

// UserRef names a user, at the revisions that If-Match allows.
func (r *Request) UserRef(id string) command.UserRef {
	return command.UserRef{ID: id, IfRevision: r.IfMatch()}
}

// IfMatch lists the revisions that the header allows, or is nil for any. A weak tag counts, since proxies
// weaken the tags of replies that they compress. A tag that is not ours matches nothing.
func (r *Request) IfMatch() []int64 {
	tags := r.ifMatch()
	if tags == "" {
		return nil
	}
	revisions := []int64{}
	for tag := range strings.SplitSeq(tags, ",") {
		tag = strings.Trim(strings.TrimPrefix(strings.TrimSpace(tag), "W/"), `"`)
		if revision, err := strconv.ParseInt(tag, 10, 64); err == nil {
			revisions = append(revisions, revision)
		}
	}
	return revisions
}

// ifMatch returns the tags that a write is conditional on, or nothing if any will do.
func (r *Request) ifMatch() string {
	if tags := strings.Join(r.Header.Values("If-Match"), ","); tags != "*" {
		return tags
	}
	return ""
}

// takesIfMatch also finds the routes that have tags of their own kind, and so declare the header themselves.
func (route Route) takesIfMatch() bool {
	return route.IfMatch || slices.ContainsFunc(route.Params, func(p schema.Parameter) bool { return p.Name == "If-Match" })
}
