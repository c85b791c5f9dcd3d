package clients

import (
	"encoding/json"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/e2e/internal/api"
)

// testReplies reads through each operation that gives JSON. The generated types must hold every value of the reply.
func testReplies(t *testing.T, client goClient, s scene) {
	for id, o := range client.operations {
		success := o.Responses.Status(http.StatusOK)
		if o.method != http.MethodGet || success == nil || jsonSchema(success.Value.Content) == nil {
			continue
		}
		t.Run(id, func(t *testing.T) {
			reply := client.send(t, s.call(t, client, id))
			if reply.Status != http.StatusOK || reply.Decoded == nil {
				t.Fatalf("got %d %s, decoded as %s", reply.Status, reply.Raw, reply.Decoded)
			}
			if diff := cmp.Diff(leaves(reply.Raw), leaves(reply.Decoded)); diff != "" {
				t.Errorf("(-sent +decoded):\n%s", diff)
			}
		})
	}
}

// leaves returns a document's values by their dotted paths. It leaves out nulls, and spells all times alike.
func leaves(document json.RawMessage) map[string]string {
	found := map[string]string{}
	var walk func(path string, value any)
	walk = func(path string, value any) {
		switch value := value.(type) {
		case nil:
		case map[string]any:
			for name, inner := range value {
				walk(path+"."+name, inner)
			}
		case []any:
			for i, inner := range value {
				walk(path+"."+strconv.Itoa(i), inner)
			}
		default:
			text := api.JSON(value)
			var moment time.Time
			if json.Unmarshal([]byte(text), &moment) == nil {
				text = moment.Format(time.RFC3339Nano)
			}
			found[strings.TrimPrefix(path, ".")] = text
		}
	}
	walk("", api.Parse(string(document)))
	return found
}

// timeOfChange matches the fields that any write may move.
var timeOfChange = regexp.MustCompile(`(updatedAt|updated_at|updated_date|reviewedAt)$`)

// differences lists the paths whose values were changed, added or removed.
func differences(before, after map[string]string) []string {
	both := maps.Clone(before)
	maps.Copy(both, after)
	maps.DeleteFunc(both, func(path, _ string) bool { return before[path] == after[path] || timeOfChange.MatchString(path) })
	return slices.Sorted(maps.Keys(both))
}
