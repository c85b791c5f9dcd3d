package pgtest

import (
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"

	"github.com/rollbook/rollbook/internal/pg/localpg"
	"github.com/rollbook/rollbook/internal/testkit/testshare"
)

var settings = map[string]string{
	// Many instances of Rollbook run at once.
	"max_connections": "1000",
	"shared_buffers":  "128MB",
	// Only a crash of the machine could tell, and the data would be thrown away then.
	"fsync": "off",
}

// cleanupScript waits for its input to close, which happens however the test binary ends,
// a panic or kill -9 included. Then it stops any server in the directory $1 and removes that.
const cleanupScript = `
	read -r _
	pidfile="$1/data/postmaster.pid"
	if read -r pid <"$pidfile" && kill -QUIT "$pid"; then
		for _ in $(seq 100); do [ -e "$pidfile" ] && sleep 0.1; done
	fi
	rm -rf "$1" || { sleep 2; rm -rf "$1"; }`

// server is a PostgreSQL in a temporary directory that does not outlive this process.
type server struct {
	postgres     *localpg.Server
	cleanup      *exec.Cmd
	cleanupStdin io.Closer
}

func startServer() (*server, error) {
	dir, err := os.MkdirTemp("", "pgtest-")
	if err != nil {
		return nil, err
	}
	s := &server{cleanup: exec.Command("sh", "-c", cleanupScript, "pgtest-cleanup", dir)}
	s.cleanup.SysProcAttr = &syscall.SysProcAttr{Setsid: true} // out of reach of Ctrl-C
	if s.cleanupStdin, err = s.cleanup.StdinPipe(); err == nil {
		err = s.cleanup.Start()
	}
	if err != nil {
		return nil, errors.Join(err, os.Remove(dir))
	}
	if err = copySharedCluster(dir); err == nil {
		s.postgres, err = startIn(dir)
	}
	if err != nil {
		return nil, errors.Join(err, s.runCleanup())
	}
	return s, nil
}

func startIn(dir string) (*localpg.Server, error) {
	return localpg.Start(context.Background(), localpg.Config{Dir: dir, Settings: settings})
}

// copySharedCluster spares all but the first test binary of a run an initdb.
func copySharedCluster(dir string) error {
	if testshare.Dir() == "" {
		return nil
	}
	original := filepath.Join(testshare.Dir(), "cluster")
	err := testshare.Once(original, func(dir string) error {
		postgres, err := startIn(dir)
		if err != nil {
			return err
		}
		return postgres.Stop()
	})
	if err != nil {
		return err
	}
	return os.CopyFS(filepath.Join(dir, "data"), os.DirFS(filepath.Join(original, "data")))
}

func (s *server) stop() error { return errors.Join(s.postgres.Stop(), s.runCleanup()) }

func (s *server) runCleanup() error { return errors.Join(s.cleanupStdin.Close(), s.cleanup.Wait()) }
