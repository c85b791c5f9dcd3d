package transfer

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"

	"github.com/rollbook/rollbook/internal/portable"
	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/terminal"
)

// truncationMarker ends an export that failed.
// Its open quote makes it neither JSON nor CSV, so no reader takes the file for whole.
const truncationMarker = "\"THIS EXPORT WAS CUT SHORT\n"

// Export writes out the users of a tenant.
type Export struct {
	Server adminclient.Config
	Client string
	// Format is jsonl or csv.
	Format string
	Hashes bool
}

// Run writes the users to out.
func (c Export) Run(ctx context.Context, out io.Writer) error {
	server, err := c.Server.Client()
	if err != nil {
		return err
	}
	lines, err := server.Download(ctx, adminclient.Request{
		Method: http.MethodGet, Path: []string{"clients", c.Client, "export"},
		Query: url.Values{"hashes": {strconv.FormatBool(c.Hashes)}, "records": {strconv.FormatBool(c.Format == "jsonl")}},
	}, "application/x-ndjson")
	if err != nil {
		return err
	}
	defer func() { _ = lines.Close() }()
	if terminal.Is(out) {
		return c.write(terminal.EscapingWriter{To: out}, lines)
	}
	buffered := bufio.NewWriterSize(out, 64<<10)
	return cmp.Or(c.write(buffered, lines), buffered.Flush())
}

func (c Export) write(out io.Writer, from io.Reader) (err error) {
	if c.Format == "csv" {
		err = c.writeCSV(out, from)
	} else {
		err = eachLine(from, func(line []byte) error {
			_, err := out.Write(line)
			return err
		})
	}
	if err != nil {
		_, _ = io.WriteString(out, truncationMarker) // If this fails too, the exit status still tells.
		return fmt.Errorf("the export was cut short: %w", err)
	}
	return nil
}

func (c Export) writeCSV(out io.Writer, from io.Reader) error {
	var row bytes.Buffer
	table := csv.NewWriter(&row)
	write := func(cells []string) error {
		if err := table.WriteAll([][]string{cells}); err != nil {
			return err
		}
		_, err := row.WriteTo(out)
		return err
	}
	if err := write(portable.CSVHeader(c.Hashes)); err != nil {
		return err
	}
	return eachLine(from, func(line []byte) error {
		var u portable.User
		if err := json.Unmarshal(line, &u); err != nil {
			return err
		}
		cells, err := u.CSVRow(c.Hashes)
		if err != nil {
			return err
		}
		return write(cells)
	})
}

// eachLine hands visit the whole lines before the empty one that ends an export.
func eachLine(from io.Reader, visit func([]byte) error) error {
	for lines := bufio.NewReaderSize(from, 64<<10); ; {
		line, err := lines.ReadBytes('\n')
		switch {
		case errors.Is(err, io.EOF):
			return io.ErrUnexpectedEOF
		case err != nil, len(line) == 1:
			return err
		}
		if err := visit(line); err != nil {
			return err
		}
	}
}
