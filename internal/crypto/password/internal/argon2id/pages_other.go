//go:build !linux

package argon2id

func preferHugePages([]byte) {}
