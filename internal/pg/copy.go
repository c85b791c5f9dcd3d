package pg

import (
	"encoding/binary"
	"io"
)

const copyHeader, copyTrailer = "PGCOPY\n\xff\r\n\x00" + "\x00\x00\x00\x00" + "\x00\x00\x00\x00", "\xff\xff"

// copyData reads as rows in COPY's binary format. It encodes each when its turn comes, so the whole is never in memory.
type copyData struct {
	columns []Column
	next    int
	// unread is what is left of row.
	row, unread []byte
}

func (d *copyData) Read(into []byte) (n int, _ error) {
	for n < len(into) {
		if len(d.unread) == 0 {
			if d.next == d.columns[0].rows {
				return n, io.EOF
			}
			d.encodeNext()
		}
		copied := copy(into[n:], d.unread)
		n, d.unread = n+copied, d.unread[copied:]
	}
	return n, nil
}

func (d *copyData) encodeNext() {
	row := d.row[:0]
	if d.next == 0 {
		row = append(row, copyHeader...)
	}
	row = binary.BigEndian.AppendUint16(row, uint16(len(d.columns)))
	for i := range d.columns {
		row = d.columns[i].appendValue(row, d.next)
	}
	if d.next++; d.next == d.columns[0].rows {
		row = append(row, copyTrailer...)
	}
	d.row, d.unread = row, row
}
