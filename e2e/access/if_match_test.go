package access

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

func TestUsersWritesTakeIfMatch(t *testing.T) {
	s := newScene(t, rig.Shared(t))
	own := credential{header: "Authorization", value: "Bearer {accessToken}"}
	for route, row := range access {
		if !api.Takes(route, "If-Match") || row.audience.refusal(ownToken) != 0 {
			continue
		}
		t.Run(route, func(t *testing.T) {
			s := s.in(t).fresh()
			me, method, path, body := s.aim(route, own)
			stale := me.Get("/api/profile").Want(200).Header.Get("ETag")
			current := me.Post("/api/user/preferences", `{"theme":"dark"}`).Want(200).Header.Get("ETag")
			files := fmt.Sprintf(`SELECT id::text FROM files WHERE owner = '%s'`, s.Stream("/users/"+s.get("userId")))
			db := s.Site.Database(t)
			before := db.Column(files)
			me.With("If-Match", stale).Do(method, path, body).Want(412)
			me.Get("/api/profile").HasHeader("ETag", current)
			kit.Same(t, "the stored files", before, db.Column(files))
			me.With("If-Match", current).Do(method, path, body).Want(row.status)
		})
	}
}

func TestNoWriteIgnoresIfMatch(t *testing.T) {
	s := newScene(t, rig.Shared(t))
	for route, row := range access {
		if strings.HasPrefix(route, "GET ") {
			continue
		}
		t.Run(route, func(t *testing.T) {
			served := slices.IndexFunc(credentials, func(c credential) bool { return row.audience.refusal(c.power) == 0 })
			client, method, path, body := s.in(t).aim(route, credentials[served])
			reply := client.With("If-Match", `"0"`).Do(method, path, body)
			if api.Takes(route, "If-Match") {
				reply.Want(412)
			} else {
				kit.Mentions(t, string(reply.Want(400).Body), "If-Match is not supported")
			}
		})
	}
}
