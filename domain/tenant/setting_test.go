package tenant

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
)

// leaves returns the fields of Settings that hold one setting each, by their paths.
func leaves(s *Settings) map[string]reflect.Value {
	found := map[string]reflect.Value{}
	for outer, value := range reflect.ValueOf(s).Elem().Fields() {
		if value.Kind() != reflect.Struct {
			found[outer.Name] = value
			continue
		}
		for inner, value := range value.Fields() {
			found[outer.Name+"."+inner.Name] = value
		}
	}
	return found
}

// fill gives a field some value other than zero.
func fill(v reflect.Value) {
	switch v.Kind() {
	case reflect.String:
		v.SetString("x")
	case reflect.Int:
		v.SetInt(1)
	case reflect.Bool:
		v.SetBool(true)
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
	case reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
	default:
		fill(v.Field(0))
	}
}

func TestEveryStoredFieldHasExactlyOneSetting(t *testing.T) {
	for path := range leaves(&Settings{}) {
		var owners []string
		for _, setting := range AllSettings {
			var s Settings
			fill(leaves(&s)[path])
			setting.Reset()(&s)
			if reflect.ValueOf(s).IsZero() {
				owners = append(owners, setting.Describe().Name)
			}
		}
		if len(owners) != 1 {
			t.Errorf("%s belongs to the settings %q of AllSettings, want one", path, owners)
		}
	}
}

func TestEverySettingIsDescribed(t *testing.T) {
	taken := map[string]bool{}
	for _, setting := range AllSettings {
		info := setting.Describe()
		if slices.Contains([]string{info.Name, info.Flag, info.Label, info.Help}, "") || !slices.Contains(Sections, info.Section) {
			t.Errorf("%+v needs a name, a flag, a label, help and one of Sections", info)
		}
		for _, name := range []string{info.Name, "--" + info.Flag} {
			if taken[name] {
				t.Errorf("two settings are called %s", name)
			}
			taken[name] = true
		}
		if l, ok := setting.(Lifetime); ok && !strings.Contains(l.Help, fmt.Sprintf(" %dh", l.Max/time.Hour)) {
			t.Errorf("the help of %s must give its limit of %s in hours", l.Name, l.Max)
		}
	}
}

// A setting with a default other than zero needs an optional field, or the default would be lost.
func TestUnsetSettingsHaveTheirDefaults(t *testing.T) {
	for _, setting := range AllSettings {
		var got, want any
		switch s := setting.(type) {
		case RateLimit:
			got, want = s.In(Settings{}), Rate{s.Default, s.Window}
		case Switch:
			got, want = s.In(Settings{}, DefaultID), s.OnInDefaultTenant
		}
		if got != want {
			t.Errorf("%s is %v by default, want %v", setting.Describe().Name, got, want)
		}
	}
}
