// This program uses the client that oapi-codegen generates. The tests add that to this package, as client.go.
//
//	client journey SERVER SECRET   does a partner's usual work, and prints the id of the user
//	client call JSON               sends one operation, and prints the result
package main

import (
	"log"
	"os"

	_ "github.com/oapi-codegen/runtime" // The generated file imports it, and go mod tidy does not see that.
)

func main() {
	log.SetFlags(log.Lshortfile)
	switch os.Args[1] {
	case "journey":
		journey(os.Args[2], os.Args[3])
	case "call":
		relay(os.Args[2])
	default:
		log.Fatalf("unknown command %q", os.Args[1])
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Panic(err)
	}
	return value
}
