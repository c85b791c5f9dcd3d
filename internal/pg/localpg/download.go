package localpg

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"time"

	embedded "github.com/fergusstrange/embedded-postgres/v2"
)

const (
	// mirrorVariable names a server with the publisher's layout, /VERSION/ASSET.tar.gz.
	mirrorVariable  = "ROLLBOOK_POSTGRES_MIRROR"
	downloadTimeout = 10 * time.Minute
)

// pinned has a release for each major version. The library holds their checksums.
var pinned = map[int]embedded.PostgresVersion{
	anyVersion: embedded.V17,
	15:         embedded.V15,
	16:         embedded.V16,
	17:         embedded.V17,
	18:         embedded.V18,
}

// systemCacheDir is empty if the user has no cache. Root's own is closed to the server's account.
func systemCacheDir() string {
	if os.Geteuid() == 0 {
		return "/var/cache/rollbook-postgres"
	}
	dir, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(dir, "rollbook-postgres")
}

// download gives the directory of the pinned programs, fetching them unless they are in the cache.
func (s source) download(ctx context.Context, major int, as account, log *slog.Logger) (string, error) {
	const advice = "install the PostgreSQL server, or give --database-url"
	version, ok := pinned[major]
	if !ok {
		return "", errors.New("that version is not installed; " + advice)
	}
	provider := embedded.DownloadProvider{
		CacheDir: s.cacheDir,
		BaseURL:  s.mirror,
		Client:   &http.Client{Timeout: downloadTimeout},
		Offline:  true,
	}
	request := embedded.BinaryRequest{Version: version, GOOS: runtime.GOOS, GOARCH: runtime.GOARCH}
	installation, err := provider.Acquire(ctx, request)
	if err != nil {
		log.Info("downloading PostgreSQL, since none that fits is installed", "version", version)
		provider.Offline = false
		installation, err = provider.Acquire(ctx, request)
	}
	if err != nil {
		return "", fmt.Errorf("no PostgreSQL that fits is installed, and the download failed (%w); %s", err, advice)
	}
	// The lease guards only against pruning, and nothing prunes this cache.
	if err := installation.Release(); err != nil {
		return "", err
	}
	if !as.isCurrent() {
		if err := share(s.cacheDir, filepath.Dir(installation.Dir)); err != nil {
			return "", fmt.Errorf("cannot open the downloaded PostgreSQL to its user: %w", err)
		}
	}
	dir := filepath.Join(installation.Dir, "bin")
	if _, err := probe(ctx, dir, as); err != nil {
		return "", fmt.Errorf("the downloaded PostgreSQL does not run on this system (%w); %s", err, advice)
	}
	return dir, nil
}

// share lets everyone read and run one entry of the cache.
func share(cacheDir, entry string) error {
	if err := os.Chmod(cacheDir, 0o755); err != nil {
		return err
	}
	return filepath.WalkDir(entry, func(path string, d fs.DirEntry, err error) error {
		if err != nil || d.Type() == fs.ModeSymlink {
			return err
		}
		info, err := d.Info()
		if err != nil {
			return err
		}
		if info.Mode()&0o100 != 0 {
			return os.Chmod(path, 0o755)
		}
		return os.Chmod(path, 0o644)
	})
}
