package localpg

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

const (
	role     = "rollbook"
	database = "rollbook"
	// No port is opened. The number is only a part of the socket's name.
	port       = "5432"
	socketName = ".s.PGSQL." + port
	// maxSocketPath is macOS's limit, which is four bytes below Linux's.
	maxSocketPath = 103
)

// The entries of a home.
const (
	dataName        = "data"         // the cluster
	newDataName     = "data.new"     // a cluster in the making
	socketDirName   = "socket"       // open to the server's account alone, which is the only access control
	claimName       = "owner.lock"   // locked by the process that called Start
	processLockName = "process.lock" // locked by every PostgreSQL process; holds the pid of the last one started
)

// home is the absolute path of the directory that holds a server's files.
type home string

func newHome(dir string) home { return home(resolve(dir)) }

// resolve gives all spellings of a path one form, also before the path exists.
func resolve(path string) string {
	abs, err := filepath.Abs(path)
	if err != nil {
		return path
	}
	if resolved, err := filepath.EvalSymlinks(abs); err == nil {
		return resolved
	}
	return filepath.Join(resolve(filepath.Dir(abs)), filepath.Base(abs))
}

func (h home) path(names ...string) string {
	return filepath.Join(string(h), filepath.Join(names...))
}

// socketDir lies in the home, unless that path is too long for a socket or would be read as a list.
func (h home) socketDir() string {
	dir := h.path(socketDirName)
	if len(filepath.Join(dir, socketName)) <= maxSocketPath && !strings.ContainsAny(dir, ",\n") {
		return dir
	}
	// Not TMPDIR: it may be long too, and every process must arrive at the same path.
	sum := sha256.Sum256([]byte(h))
	return fmt.Sprintf("/tmp/rollbook-%x", sum[:12])
}

func (h home) socket() string { return filepath.Join(h.socketDir(), socketName) }

func (h home) url() string {
	// libpq does not read + as a space.
	host := strings.NewReplacer("+", "%20", "%2F", "/").Replace(url.QueryEscape(h.socketDir()))
	return fmt.Sprintf("postgres:///%s?host=%s&port=%s&user=%s&sslmode=disable", database, host, port, role)
}

// claim makes the home and takes it for this process.
func (h home) claim() (*os.File, error) {
	if err := os.MkdirAll(string(h), 0o700); err != nil {
		return nil, fmt.Errorf("cannot make a directory for PostgreSQL: %w", err)
	}
	file, err := tryLock(h.path(claimName))
	if errors.Is(err, errLocked) {
		return nil, fmt.Errorf("another Rollbook is already running in %s; stop it, or choose another data directory", h)
	}
	return file, err
}

// makeSocketDir refuses a directory that is not private, since anyone may make one in /tmp.
func (h home) makeSocketDir(owner account) error {
	dir := h.socketDir()
	if err := os.Mkdir(dir, 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("cannot make a directory for PostgreSQL's socket: %w", err)
	}
	info, err := os.Lstat(dir)
	if err != nil {
		return err
	}
	uid := ownerOf(info).uid
	if !info.IsDir() || uid != owner.uid && uid != os.Geteuid() {
		return fmt.Errorf("PostgreSQL's socket belongs in %s, but something else is there; remove it", dir)
	}
	return errors.Join(os.Chmod(dir, 0o700), owner.chown(dir))
}

var errLocked = errors.New("locked")

// tryLock opens a file and locks it. The lock lasts until unlock, or until
// every process that has or inherited the file has closed it or died.
func tryLock(path string) (*os.File, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|syscall.O_NOFOLLOW, 0o600)
	if err != nil {
		return nil, fmt.Errorf("cannot use PostgreSQL's directory: %w", err)
	}
	if err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err != nil {
		_ = file.Close()
		if errors.Is(err, syscall.EWOULDBLOCK) {
			return nil, errLocked
		}
		return nil, fmt.Errorf("cannot lock %s: %w", path, err)
	}
	return file, nil
}

// unlock does not rely on Close, since a child between fork and exec shares the file.
func unlock(file *os.File) error {
	return errors.Join(syscall.Flock(int(file.Fd()), syscall.LOCK_UN), file.Close())
}
