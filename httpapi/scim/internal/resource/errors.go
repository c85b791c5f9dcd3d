package resource

import "fmt"

// ErrorType is a scimType of RFC 7644, section 3.12.
type ErrorType string

// The types of error.
const (
	InvalidFilter ErrorType = "invalidFilter"
	InvalidPath   ErrorType = "invalidPath"
	InvalidSyntax ErrorType = "invalidSyntax"
	InvalidValue  ErrorType = "invalidValue"
	Mutability    ErrorType = "mutability"
	NoTarget      ErrorType = "noTarget"
	TooMany       ErrorType = "tooMany"
	Uniqueness    ErrorType = "uniqueness"
)

// Error is a fault of a request.
type Error struct {
	Type   ErrorType
	Detail string
}

func (e *Error) Error() string { return e.Detail }

// Errorf returns an Error of this type.
func (t ErrorType) Errorf(format string, args ...any) error {
	return &Error{Type: t, Detail: fmt.Sprintf(format, args...)}
}
