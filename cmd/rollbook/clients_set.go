package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"reflect"
	"strconv"

	"github.com/alecthomas/kong"

	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/clientsettings"
)

// setClient reads no setting from the environment, where ROLLBOOK_MAIL_FROM is meant for the server.
type setClient struct {
	ID    string   `arg:"" help:"The client's id."`
	Reset []string `env:"-" placeholder:"FLAG" help:"Restore the defaults of these settings, such as host,cookie-lifetime."`
	// Plugins holds the result of settingFlags.
	kong.Plugins
}

func newSetClient() setClient { return setClient{Plugins: kong.Plugins{settingFlags()}} }

// settingFlags returns a pointer to a struct with a flag for each setting. Its JSON holds the flags that were given.
func settingFlags() any {
	var fields []reflect.StructField
	for i, setting := range tenant.AllSettings {
		info, syntax := setting.Describe(), clientsettings.SyntaxOf(setting)
		tag, help := fmt.Sprintf(`json:"%s,omitzero" env:"-" name:%q`, info.Name, info.Flag), info.Help
		if _, isSwitch := setting.(tenant.Switch); isSwitch {
			tag += ` negatable:""`
		}
		if syntax.Repeated {
			tag += ` sep:"none"`
			help += " Repeat it to give the whole list."
		}
		tag += fmt.Sprintf(" help:%q", help)
		if placeholder := cmp.Or(info.Placeholder, syntax.Placeholder); placeholder != "" {
			tag += fmt.Sprintf(" placeholder:%q", placeholder)
		}
		fields = append(fields, reflect.StructField{
			Name: "Setting" + strconv.Itoa(i), Type: syntax.Type, Tag: reflect.StructTag(tag),
		})
	}
	return reflect.New(reflect.StructOf(fields)).Interface()
}

func (a setClient) Run(ctx context.Context, out io.Writer, c *clientsCommand) error {
	given, err := json.Marshal(a.Plugins[0])
	if err != nil {
		return err
	}
	patch, err := clientsettings.Patch(given, a.Reset)
	if err != nil {
		return err
	}
	request := adminclient.Request{Method: http.MethodPatch, Path: []string{"clients", a.ID}, Body: patch}
	return c.show(ctx, out, request, &clientView{})
}
