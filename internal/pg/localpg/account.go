package localpg

import (
	"errors"
	"io/fs"
	"os"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
)

// unprivilegedUsers are tried in order by root, as whom PostgreSQL refuses to run.
var unprivilegedUsers = []string{"postgres", "nobody", "daemon"}

// account is the user that PostgreSQL runs as.
type account struct{ uid, gid int }

func ownerOf(info fs.FileInfo) account {
	stat := info.Sys().(*syscall.Stat_t)
	return account{uid: int(stat.Uid), gid: int(stat.Gid)}
}

// chooseAccount picks the current user. Root picks the owner of the cluster, or else the first of names that exists.
func chooseAccount(dataDir string, names []string) (account, error) {
	if os.Geteuid() != 0 {
		return account{uid: os.Geteuid(), gid: os.Getegid()}, nil
	}
	if info, err := os.Stat(dataDir); err == nil && ownerOf(info).uid != 0 {
		return ownerOf(info), nil
	}
	for _, name := range names {
		found, err := user.Lookup(name)
		if err != nil {
			continue
		}
		uid, uidErr := strconv.Atoi(found.Uid)
		gid, gidErr := strconv.Atoi(found.Gid)
		if uidErr == nil && gidErr == nil && uid != 0 {
			return account{uid: uid, gid: gid}, nil
		}
	}
	return account{}, errors.New("PostgreSQL cannot run as root, and this system has no user named postgres or nobody; " +
		"add one, or run Rollbook as another user")
}

func (a account) isCurrent() bool { return a.uid == os.Geteuid() }

// credential makes a child run as the account, with no further groups.
func (a account) credential() *syscall.Credential {
	if a.isCurrent() {
		return nil
	}
	return &syscall.Credential{Uid: uint32(a.uid), Gid: uint32(a.gid)}
}

// chown gives one file or directory to the account.
func (a account) chown(path string) error {
	if a.isCurrent() {
		return nil
	}
	return os.Lchown(path, a.uid, a.gid)
}

// chownTree gives the account a tree that root copied in, as from a backup.
// The top changes last, so that interrupted work is resumed.
func (a account) chownTree(dir string) error {
	info, err := os.Stat(dir)
	if err != nil || a.isCurrent() || ownerOf(info).uid == a.uid {
		return err
	}
	dir = resolve(dir)
	err = filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || path == dir {
			return err
		}
		return a.chown(path)
	})
	if err != nil {
		return err
	}
	return a.chown(dir)
}

// canReach reports whether the account may enter dir and every directory above it.
func (a account) canReach(dir string) bool {
	if a.isCurrent() {
		return true
	}
	info, err := os.Stat(dir)
	if err != nil {
		return false
	}
	search := fs.FileMode(0o001)
	switch owner := ownerOf(info); {
	case owner.uid == a.uid:
		search = 0o100
	case owner.gid == a.gid:
		search = 0o010
	}
	parent := filepath.Dir(dir)
	return info.Mode()&search != 0 && (parent == dir || a.canReach(parent))
}
