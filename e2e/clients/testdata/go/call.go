package main

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"reflect"
	"strconv"
	"strings"
)

// call names an operation by its id. Body fills the generated type, whose other fields keep their zero values.
type call struct {
	Server    string
	Header    http.Header
	Operation string
	PathArgs  []string
	Body      json.RawMessage
}

// result holds a reply as it came, and as the generated type for its status holds it.
type result struct {
	Status  int
	Raw     json.RawMessage `json:",omitempty"`
	Decoded any             `json:",omitempty"`
}

func relay(text string) {
	c := decode(reflect.TypeFor[call](), []byte(text)).Interface().(call)
	name := strings.ToUpper(c.Operation[:1]) + c.Operation[1:] + "WithResponse"
	method := reflect.ValueOf(newClient(c.Server, c.Header)).MethodByName(name)

	// A method takes a context, the path's variables, any other parameters, any body, and request editors.
	args := []reflect.Value{reflect.ValueOf(context.Background())}
	next := func() reflect.Type { return method.Type().In(len(args)) }
	for _, arg := range c.PathArgs {
		args = append(args, decode(next(), must(json.Marshal(arg))))
	}
	if next().Kind() == reflect.Pointer {
		args = append(args, reflect.New(next().Elem()))
	}
	if c.Body != nil {
		args = append(args, decode(next(), c.Body))
	}
	returned := method.Call(args)
	err, _ := returned[1].Interface().(error)
	reply := must(returned[0], err).Elem()

	r := result{Status: reply.FieldByName("HTTPResponse").Interface().(*http.Response).StatusCode, Raw: reply.FieldByName("Body").Bytes()}
	if typed := reply.FieldByName("JSON" + strconv.Itoa(r.Status)); typed.IsValid() && !typed.IsNil() {
		r.Decoded = typed.Interface()
	}
	fmt.Printf("%s\n", must(json.Marshal(r)))
}

func decode(into reflect.Type, text []byte) reflect.Value {
	value := reflect.New(into)
	return must(value, json.Unmarshal(text, value.Interface())).Elem()
}

func newClient(server string, header http.Header) *ClientWithResponses {
	return must(NewClientWithResponses(server, WithRequestEditorFn(func(_ context.Context, r *http.Request) error {
		maps.Copy(r.Header, header)
		return nil
	})))
}
