package e2e

import (
	"fmt"
	"mime"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

const png = "\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR"

func (p person) storedFiles() int {
	return len(p.tn.site.Database(p.tn.t).Column(`SELECT id::text FROM files WHERE owner = $1`, p.tn.stream(p.path())))
}

func TestDocumentsAreKeptAndDestroyed(t *testing.T) {
	tn := newTenant(t, rig.Shared(t))
	p := tn.newPerson()
	reply := upload(p.Client, "mcdnLicense", "licence.png", pdf, "additionalQualification", "degree.html", png).Want(200).
		Has("user.mcdnLicense.contentType", `"application/pdf"`).Has("user.additionalQualification.contentType", `"image/png"`)
	licence, degree := reply.Text("user.mcdnLicense.url"), reply.Text("user.additionalQualification.url")
	got := p.on(1).Get(degree).Want(200).HasHeader("Content-Type", "image/png").HasHeader("X-Content-Type-Options", "nosniff")
	same(t, "the content", png, string(got.Body))

	p.Delete(licence, "").Want(200).Lacks("user.mcdnLicense")
	p.on(1).Get(licence).Want(404)
	p.Delete(licence, "").Want(404)
	p.Get("/api/profile/docs/%00").Want(404)
	same(t, "the stored files", 1, p.storedFiles())
	tn.Delete(p.path(), "").Want(200)
	same(t, "the stored files", 0, p.storedFiles())
}

func TestAnUploadIsRefusedWhole(t *testing.T) {
	const mebibyte = 1 << 20
	tn := newTenant(t, rig.Shared(t))
	p := tn.newPerson()
	sized := func(bytes int) string { return pdf + strings.Repeat("x", bytes-len(pdf)) }
	for _, content := range []string{"", "<html><script>", `<svg xmlns="http://www.w3.org/2000/svg"/>`, "MZ\x90\x00"} {
		upload(p.Client, "good", "a.pdf", pdf, "bad", "b.pdf", content).Want(400).Says("bad must be a PDF")
	}
	upload(p.Client).Want(400).Says("at least one file")
	upload(p.Client, slices.Repeat([]string{"a", "a.pdf", pdf}, 11)...).Want(400).Says("at most 10 files")
	upload(p.Client, "a", strings.Repeat("n", 256), pdf).Want(400).Says("file name")
	upload(p.Client, "a", "\xff.pdf", pdf).Want(400).Says("file name")
	upload(p.Client, "a", "a.pdf", sized(5*mebibyte), "b", "b.pdf", sized(5*mebibyte+1)).Want(413).Says("10 MiB")
	p.Post("/api/profile/upload-doc", `{}`).Want(400).Says("multipart")
	whole := form("a", "a.pdf", pdf)
	p.With("Content-Type", multipartType).Post("/api/profile/upload-doc", whole[:len(whole)-len(boundary)]).Want(400)
	p.Get("/api/profile").Has("user.documents", `[]`)
	same(t, "the stored files", 0, p.storedFiles())

	largest := upload(p.Client, "a", "a.pdf", sized(10*mebibyte)).Want(200).Text("user.documents.0.url")
	same(t, "whether the largest file comes back", true, string(p.Get(largest).Want(200).Body) == sized(10*mebibyte))
	p.Delete(largest, "").Want(200)
	for range 10 {
		upload(p.Client, slices.Repeat([]string{"a", "a.pdf", pdf}, 10)...).Want(200)
	}
	upload(p.Client, "a", "a.pdf", pdf).Want(409).Says("at most 100")
	same(t, "the stored files", 100, p.storedFiles())
}

func TestFileNamesStayText(t *testing.T) {
	p := newTenant(t, rig.Shared(t)).newPerson()
	for n, c := range [][2]string{
		{`C:\Users\ada\scan.pdf`, "scan.pdf"}, {"../../etc/passwd", "passwd"}, {`a"; b=<c>.pdf`, `a"; b=<c>.pdf`}, {"résumé 陳.pdf", "résumé 陳.pdf"},
	} {
		document := fmt.Sprint("user.documents.", n)
		reply := upload(p.Client, "scan", c[0], pdf).Want(200).Has(document+".name", api.JSON(c[1]))
		kind, params, err := mime.ParseMediaType(p.Get(reply.Text(document + ".url")).Want(200).Header.Get("Content-Disposition"))
		same(t, "the disposition", fmt.Sprint("attachment", map[string]string{"filename": c[1]}, nil), fmt.Sprint(kind, params, err))
	}
}

func TestARetriedUploadMayHaveAnotherBoundary(t *testing.T) {
	p := newTenant(t, rig.Shared(t)).newPerson()
	keyed := p.With(idempotencyKey, "upload")
	first := upload(keyed, "scan", "a.pdf", pdf).Want(200)
	redrawn := strings.NewReplacer(boundary, "another").Replace
	sameAnswer(t, first, keyed.With("Content-Type", redrawn(multipartType)).Post("/api/profile/upload-doc", redrawn(form("scan", "a.pdf", pdf))))
	upload(keyed, "scan", "a.pdf", png).Want(422)
	same(t, "the stored files", 1, p.storedFiles())
}
