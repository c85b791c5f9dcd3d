package clientsettings

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"
)

// text is a setting that an empty flag removes.
type text string

func (t text) MarshalJSON() ([]byte, error) {
	if t == "" {
		return []byte("null"), nil
	}
	return json.Marshal(string(t))
}

// seconds is typed as a duration, and sent as a number.
type seconds int64

func (s *seconds) UnmarshalText(flag []byte) error {
	d, err := time.ParseDuration(string(flag))
	if err != nil || d%time.Second != 0 {
		return errors.New("must be a duration in whole seconds, such as 90s or 48h")
	}
	*s = seconds(d / time.Second)
	return nil
}

// jsonFile is typed as a path, and sent as the file's content.
type jsonFile string

func (f *jsonFile) UnmarshalText(path []byte) error {
	content, err := os.ReadFile(string(path))
	if err != nil {
		return err
	}
	if !json.Valid(content) {
		return fmt.Errorf("%s does not hold JSON", path)
	}
	*f = jsonFile(content)
	return nil
}

func (f jsonFile) MarshalJSON() ([]byte, error) { return []byte(f), nil }

const signsIn = "=signs-in"

type accountType struct {
	Name    string `json:"name"`
	SignsIn bool   `json:"signsIn,omitzero"`
}

func (t accountType) String() string {
	if t.SignsIn {
		return t.Name + signsIn
	}
	return t.Name
}

// accountTypeFlag is an accountType as its String spells it.
type accountTypeFlag accountType

func (t *accountTypeFlag) UnmarshalText(flag []byte) error {
	if t.Name, t.SignsIn = strings.CutSuffix(string(flag), signsIn); strings.Contains(t.Name, "=") {
		return errors.New("must be NAME or NAME" + signsIn)
	}
	return nil
}
