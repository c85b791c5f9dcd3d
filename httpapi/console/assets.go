package console

import (
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"io/fs"
	"net/http"
	"sync"

	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

const assetsPath = Prefix + "/assets/"

//go:embed assets templates
var embedded embed.FS

type asset struct {
	content              []byte
	contentType, version string
}

// assets holds what pages load, by name. Each is the files of its kind, joined in the order of their names.
var assets = sync.OnceValue(func() map[string]asset {
	all := map[string]asset{}
	for extension, contentType := range map[string]string{
		".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml",
	} {
		var content []byte
		names, _ := fs.Glob(embedded, "assets/*"+extension) // The files are part of the binary.
		for _, name := range names {
			part, _ := embedded.ReadFile(name)
			content = append(content, part...)
		}
		all["console"+extension] = asset{content, contentType, digest(string(content))}
	}
	return all
})

func assetURL(name string) string { return assetsPath + name + "?v=" + assets()[name].version }

func serveAsset(r *rest.Request) (rest.Reply, error) {
	found, ok := assets()[r.Var("file")]
	if !ok {
		return rest.Reply{}, rest.ErrNoRoute
	}
	reply := rest.Reply{Status: http.StatusOK, Body: found.content}.With("Content-Type", found.contentType)
	// During an upgrade, a page of one release may ask an instance of another.
	if r.URL.Query().Get("v") == found.version {
		return reply.With("Cache-Control", "public, max-age=31536000, immutable"), nil
	}
	return reply, nil
}

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:8])
}
