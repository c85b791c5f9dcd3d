package records

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

// MaxDepth is how deeply the brackets of a user may nest.
const MaxDepth = 200

var (
	// listKeys name the arrays of users in a wrapper, which is an object around them.
	listKeys = []string{"users", "federatedUsers"}
	// userKeys show that an object is a user, even if it has a member named in listKeys.
	userKeys = []string{"rollbook", "_id", "uid", "user_id", "localId", "email", "username"}
)

var (
	errNotObject     = errors.New("the row is not a JSON object")
	errTooDeep       = errors.New("the object is nested too deeply")
	errListNotClosed = errors.New("the file ends inside the list of users, so it may be cut short")
	errUserAsWrapper = errors.New(`the object was read as a list of users, but has a user's own keys too; ` +
		`put its email or uid before "users"`)
)

// Object is one row of a JSON file.
type Object struct {
	// Line is where the object starts, counted from 1.
	Line int
	// Text is valid until the next call of Next. It may have repeated keys and unpaired surrogates.
	Text []byte
	// Err says why there is no text, and how much was skipped.
	Err error
}

// JSONReader finds the users in a JSON file: objects one after another, an array of them, or the "users" array of a
// wrapper. Each value is decoded by looking ahead, so that after a broken one the reader can go on from its start.
type JSONReader struct {
	at      *cursor
	decoder jsontext.Decoder
	// openLists counts the arrays of users that are open, and inWrapper says that the innermost is a wrapper's.
	openLists int
	inWrapper bool
	listKeys  []string
}

// NewJSONReader returns a reader of the users in a text. A wrapper may also have them under one of otherListKeys.
func NewJSONReader(text io.Reader, otherListKeys ...string) *JSONReader {
	return &JSONReader{at: newCursor(text), listKeys: slices.Concat(listKeys, otherListKeys)}
}

// Next returns the next object, or io.EOF.
func (r *JSONReader) Next() (Object, error) {
	for {
		var object Object
		next, err := r.at.skipSpace()
		switch {
		case errors.Is(err, io.EOF) && r.openLists > 0:
			r.openLists = 0
			object = Object{Line: r.at.line, Err: errListNotClosed}
		case err != nil:
			return Object{}, err
		case next == ',':
			r.at.advance(1)
		case r.at.atRemark():
			r.at.skipLine()
		case next == '[' && r.openLists == 0:
			r.at.advance(1)
			r.openLists++
		case next == ']' && r.openLists > 0:
			r.at.advance(1)
			object = r.closeList()
		case next != '{' && r.openLists == 0:
			object = r.skipBroken(r.at.line, r.at.indent, errNotObject)
		default:
			object = r.readValue("")
		}
		if object.Line > 0 {
			return object, nil
		}
	}
}

// closeList reads the rest of the wrapper, if the list has one.
func (r *JSONReader) closeList() Object {
	r.openLists--
	if !r.inWrapper {
		return Object{}
	}
	r.inWrapper = false
	return r.readValue(`{"":[]`)
}

// readValue reads the value at the cursor. To resume a wrapper, opening stands for the part that is behind the cursor.
// It returns the zero Object for a wrapper in which nothing is wrong.
func (r *JSONReader) readValue(opening string) Object {
	line, indent := r.at.line, r.at.indent
	isObject := r.at.hasPrefix("{")
	value, err := r.scan(opening)
	if err != nil {
		return r.skipBroken(line, indent, err)
	}
	text := r.at.advance(value.remaining)
	switch resumed := opening != ""; {
	case value.opensList:
		r.openLists++
		r.inWrapper = true
		return Object{}
	case resumed && value.hasUserKey:
		return Object{Line: line, Err: errUserAsWrapper}
	case resumed:
		return Object{}
	case !isObject:
		return Object{Line: line, Err: errNotObject}
	case value.tooLong:
		return Object{Line: line, Err: errTooLong}
	}
	return Object{Line: line, Text: text}
}

// scanned is what scan learned of a value.
type scanned struct {
	// remaining is the number of bytes from the cursor to where the scan ended.
	remaining                      int
	hasUserKey, opensList, tooLong bool
}

// scan reads tokens to the end of a value, or to the bracket that opens a list of users.
// It moves the cursor only in a value that is too long for a row, as a wrapper may be.
func (r *JSONReader) scan(opening string) (value scanned, _ error) {
	r.at.lookedAhead = 0
	r.decoder.Reset(io.MultiReader(strings.NewReader(opening), r.at),
		jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	cursorOffset := int64(len(opening))
	afterListKey := false
	for {
		token, err := r.decoder.ReadToken()
		depth := r.decoder.StackDepth()
		switch {
		case errors.Is(err, bufio.ErrBufferFull):
			return value, errTooLong
		case err != nil:
			return value, ExplainJSONError(err)
		case depth > MaxDepth:
			return value, errTooDeep
		}
		value.opensList = afterListKey && token.Kind() == '[' && !value.hasUserKey && !r.inWrapper
		afterListKey = false
		if parent, tokens := r.decoder.StackIndex(depth); depth == 1 && parent == '{' && tokens%2 == 1 {
			key := token.String()
			afterListKey = slices.Contains(r.listKeys, key)
			value.hasUserKey = value.hasUserKey || slices.Contains(userKeys, key)
		}

		value.remaining = int(r.decoder.InputOffset() - cursorOffset)
		if value.tooLong || value.remaining > MaxBytes {
			r.at.advance(value.remaining)
			cursorOffset = r.decoder.InputOffset()
			value.remaining, value.tooLong = 0, true
		}
		if depth == 0 || value.opensList {
			return value, nil
		}
	}
}

// skipBroken gives up on a value that starts on a line. It skips to the next line that opens with a bracket and is
// indented no further, so that an object inside the value is not taken for a user.
func (r *JSONReader) skipBroken(line, indent int, cause error) Object {
	var lastLine int
	for done := false; !done; {
		lastLine = r.at.line
		r.at.skipLine()
		next, err := r.at.skipSpace()
		switch {
		case err != nil:
			r.openLists, done = 0, true
		case r.at.indent > indent:
		case next == '}':
			r.at.advance(1)
			lastLine, done = r.at.line, true
		default:
			done = strings.ContainsRune("{[]", next)
		}
	}
	if lastLine > line {
		return Object{Line: line, Err: fmt.Errorf("%w; lines %d to %d were skipped", cause, line, lastLine)}
	}
	return Object{Line: line, Err: fmt.Errorf("%w; the rest of the line was skipped", cause)}
}

// ExplainJSONError rewords an error that says that a text is not JSON. It returns any other as it is.
func ExplainJSONError(err error) error {
	syntax, ok := errors.AsType[*jsontext.SyntacticError](err)
	switch {
	case !ok:
		return err
	case errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("not valid JSON: the value is not closed, so the file may be cut short")
	case syntax.JSONPointer != "":
		return fmt.Errorf("not valid JSON at %.100q: %w", syntax.JSONPointer, syntax.Err)
	}
	return fmt.Errorf("not valid JSON: %w", syntax.Err)
}
