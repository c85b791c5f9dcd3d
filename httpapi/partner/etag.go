package partner

import (
	"strconv"
	"strings"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

func withETag(reply rest.Reply, revision int64) rest.Reply {
	return reply.With("Etag", `"`+strconv.FormatInt(revision, 10)+`"`)
}

// userRef names the user in the path, at the revisions that If-Match allows. A weak tag counts,
// since proxies weaken the tags of replies that they compress. A tag that is not ours matches nothing.
func userRef(r *rest.Request) commands.UserRef {
	ref := commands.UserRef{ID: r.Var("userId")}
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
