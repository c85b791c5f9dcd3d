package main

import (
	"fmt"
	"io"

	"github.com/rollbook/rollbook/internal/app/version"
)

type versionCommand struct{}

func (versionCommand) Run(out io.Writer) error {
	_, err := fmt.Fprintln(out, "rollbook", version.Name())
	return err
}
