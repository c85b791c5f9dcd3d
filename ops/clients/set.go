package clients

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"reflect"
	"slices"
	"strconv"

	"github.com/alecthomas/kong"

	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/ops/adminclient"
)

// setClient reads no setting from the environment, where ROLLBOOK_MAIL_FROM is meant for the server.
type setClient struct {
	ID    string   `arg:"" help:"The client's id."`
	Reset []string `env:"-" placeholder:"FLAG" help:"Restore the defaults of these settings, such as host,cookie-lifetime."`
	// Plugins holds the result of settingFlags.
	kong.Plugins
}

// settingFlags returns a pointer to a struct with a flag for each setting. Its JSON holds the flags that were given.
func settingFlags() any {
	var fields []reflect.StructField
	for i, setting := range tenant.AllSettings {
		info, syntax := setting.Describe(), syntaxOf(setting)
		tag := fmt.Sprintf(`json:"%s,omitzero" env:"-" name:%q help:%q %s`,
			info.Name, info.Flag, info.Help+syntax.helpSuffix, syntax.tag)
		if placeholder := cmp.Or(info.Placeholder, syntax.placeholder); placeholder != "" {
			tag += fmt.Sprintf(" placeholder:%q", placeholder)
		}
		fields = append(fields, reflect.StructField{
			Name: "Setting" + strconv.Itoa(i), Type: syntax.flagType, Tag: reflect.StructTag(tag),
		})
	}
	return reflect.New(reflect.StructOf(fields)).Interface()
}

func (a setClient) Run(ctx context.Context, out io.Writer, c *Command) error {
	patch, err := a.patch()
	if err != nil {
		return err
	}
	request := adminclient.Request{Method: http.MethodPatch, Path: []string{"clients", a.ID}, Body: patch}
	return c.show(ctx, out, request, &client{})
}

// patch returns the JSON merge patch that the flags ask for.
func (a setClient) patch() (patch map[string]json.RawMessage, _ error) {
	given, err := json.Marshal(a.Plugins[0])
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(given, &patch); err != nil {
		return nil, err
	}
	for _, flag := range a.Reset {
		i := slices.IndexFunc(tenant.AllSettings, func(s tenant.Setting) bool { return s.Describe().Flag == flag })
		if i < 0 {
			return nil, fmt.Errorf("--reset takes the names of settings' flags, such as cookie-lifetime, and %q is none", flag)
		}
		name := tenant.AllSettings[i].Describe().Name
		if len(patch[name]) > 0 {
			return nil, fmt.Errorf("--%s cannot be both set and reset", flag)
		}
		patch[name] = nil
	}
	if len(patch) == 0 {
		return nil, errors.New("nothing to set; --help lists the settings")
	}
	return patch, nil
}
