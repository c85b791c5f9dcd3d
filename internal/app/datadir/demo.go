package datadir

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
)

// Demo is what someone needs to explore the data of `rollbook serve --demo`.
type Demo struct {
	// Email is that of a user with a long history, and is verified. Password is every user's.
	Email    string    `json:"email"`
	Password string    `json:"password"`
	Keys     []DemoKey `json:"keys"`
	// These are users' ids.
	BlockedUser string `json:"blockedUser"`
	DeletedUser string `json:"deletedUser"`
	ErasedUser  string `json:"erasedUser"`
}

// DemoKey is a client key of the demo.
type DemoKey struct {
	ClientID     string `json:"clientId"`
	ClientSecret string `json:"clientSecret"`
	Scope        string `json:"scope"`
}

// DemoPath returns the file that holds the Demo.
func (d Dir) DemoPath() string { return filepath.Join(string(d), "demo.json") }

// WriteDemo stores demo as privately as the credentials.
func (d Dir) WriteDemo(demo Demo) error {
	text, err := json.MarshalIndent(demo, "", "  ")
	if err == nil {
		err = writeLine(d.DemoPath(), string(text), os.Rename)
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", d.DemoPath(), err)
	}
	return nil
}

// ReadDemo returns what WriteDemo stored.
func (d Dir) ReadDemo() (demo Demo, _ error) {
	text, err := os.ReadFile(d.DemoPath())
	if err == nil {
		err = json.Unmarshal(text, &demo)
	}
	return demo, err
}

// HoldsDemo reports whether the demo was made in this directory.
func (d Dir) HoldsDemo() bool {
	_, err := os.Stat(d.DemoPath())
	return err == nil
}
