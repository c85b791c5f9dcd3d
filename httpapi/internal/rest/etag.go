package rest

import (
	"strconv"
	"strings"

	"github.com/rollbook/rollbook/commands/command"
)

// UserRef names a user, at the revisions that If-Match allows. A weak tag counts, since proxies
// weaken the tags of replies that they compress. A tag that is not ours matches nothing.
func (r *Request) UserRef(id string) command.UserRef {
	ref := command.UserRef{ID: id}
	tags := strings.Join(r.Header.Values("If-Match"), ",")
	if tags == "" || tags == "*" {
		return ref
	}
	ref.IfRevision = []int64{}
	for tag := range strings.SplitSeq(tags, ",") {
		tag = strings.Trim(strings.TrimPrefix(strings.TrimSpace(tag), "W/"), `"`)
		if revision, err := strconv.ParseInt(tag, 10, 64); err == nil {
			ref.IfRevision = append(ref.IfRevision, revision)
		}
	}
	return ref
}
