package importfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"sync/atomic"
)

// source is a file of valid text, which can be read more than once.
type source struct {
	content  *io.SectionReader
	encoding textEncoding
}

// binaryFormats holds advice for files that are not text, by their first bytes.
var binaryFormats = map[string]string{
	"PK\x03\x04":       "the file is a workbook or a zip archive; save the sheet as CSV, or unpack the archive",
	"\xd0\xcf\x11\xe0": "the file is an Excel workbook; save the sheet as CSV",
	"\x1f\x8b":         "the file is compressed with gzip; unpack it first",
}

// newSource reads the whole file once, so that no row is imported from a file in the wrong encoding.
func newSource(content *io.SectionReader, encodingName string) (*source, error) {
	for magic, advice := range binaryFormats {
		if startsWith(content, magic) {
			return nil, errors.New(advice)
		}
	}
	encoding, err := encodingNamed(encodingName)
	if err != nil {
		return nil, err
	}
	for mark, name := range byteOrderMarks {
		if startsWith(content, mark) {
			encoding.name = name
		}
	}
	s := &source{content: content, encoding: encoding}
	return s, encoding.validate(s.text(nil))
}

func startsWith(content io.ReaderAt, prefix string) bool {
	head := make([]byte, len(prefix))
	n, _ := content.ReadAt(head, 0) // A read that fails here fails again when the text is validated.
	return string(head[:n]) == prefix
}

// text reads from the start. It adds the bytes that it takes from the file to a count, if there is one.
func (s *source) text(count *atomic.Int64) io.Reader {
	var raw io.Reader = io.NewSectionReader(s.content, 0, s.content.Size())
	if count != nil {
		raw = countingReader{raw, count}
	}
	return s.encoding.decode(raw)
}

type countingReader struct {
	io.Reader
	count *atomic.Int64
}

func (c countingReader) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.count.Add(int64(n))
	return n, err
}

// openContent opens a file. A pipe can be read only once, so it is copied first.
func openContent(path string) (*io.SectionReader, io.Closer, error) {
	file := os.Stdin
	if path != "-" {
		var err error
		if file, err = os.Open(path); err != nil {
			return nil, nil, err
		}
	}
	info, err := file.Stat()
	if err == nil && info.Mode().IsRegular() {
		return io.NewSectionReader(file, 0, info.Size()), file, nil
	}
	defer file.Close()
	if err != nil {
		return nil, nil, err
	} else if info.IsDir() {
		return nil, nil, fmt.Errorf("%s is a directory; import its files one by one", path)
	}

	copied, err := scratchFile()
	if err != nil {
		return nil, nil, err
	}
	size, err := io.Copy(copied, file)
	if err != nil {
		return nil, nil, errors.Join(err, copied.Close())
	}
	return io.NewSectionReader(copied, 0, size), copied, nil
}

// scratchFile returns a file that has no name, so that the passwords in it outlive not even a crash.
func scratchFile() (*os.File, error) {
	file, err := os.CreateTemp("", "rollbook-import-")
	if err != nil {
		return nil, err
	}
	if err := os.Remove(file.Name()); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}
