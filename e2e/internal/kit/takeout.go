package kit

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
)

// Unzip returns the files of a download, by name.
func Unzip(t *testing.T, reply *api.Reply) map[string]string {
	t.Helper()
	reply.Want(200).HasHeader("Content-Disposition", "attachment; filename=user-data.zip").HasHeader("Cache-Control", "no-store")
	archive, err := zip.NewReader(bytes.NewReader(reply.Body), int64(len(reply.Body)))
	if err != nil {
		t.Fatal(err)
	}
	files := map[string]string{}
	for _, file := range archive.File {
		content, err := fs.ReadFile(archive, file.Name)
		if err != nil {
			t.Fatal(err)
		}
		files[file.Name] = string(content)
	}
	return files
}
