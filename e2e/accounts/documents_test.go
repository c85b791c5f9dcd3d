package accounts

import (
	"fmt"
	"mime"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/e2e/internal/api"
	"github.com/rollbook/rollbook/e2e/internal/kit"
	"github.com/rollbook/rollbook/e2e/internal/rig"
)

const png = "\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR"

func storedFiles(p kit.Person) int {
	return len(p.Tn.Site.Database(p.Tn.T).Column(`SELECT id::text FROM files WHERE owner = $1`, p.Tn.Stream(p.Path())))
}

func TestDocumentsAreKeptAndDestroyed(t *testing.T) {
	tn := kit.NewTenant(t, rig.Shared(t))
	p := tn.NewPerson()
	reply := kit.Upload(p.Client, "mcdnLicense", "licence.png", kit.PDF, "additionalQualification", "degree.html", png).Want(200).
		Has("user.mcdnLicense.contentType", `"application/pdf"`).Has("user.additionalQualification.contentType", `"image/png"`)
	licence, degree := reply.Text("user.mcdnLicense.url"), reply.Text("user.additionalQualification.url")
	got := p.OnInstance(1).Get(degree).Want(200).HasHeader("Content-Type", "image/png").HasHeader("X-Content-Type-Options", "nosniff")
	kit.Same(t, "the content", png, string(got.Body))

	p.Delete(licence, "").Want(200).Lacks("user.mcdnLicense")
	p.OnInstance(1).Get(licence).Want(404)
	p.Delete(licence, "").Want(404)
	p.Get("/api/profile/docs/%00").Want(404)
	kit.Same(t, "the stored files", 1, storedFiles(p))
	tn.Delete(p.Path(), "").Want(200)
	kit.Same(t, "the stored files", 0, storedFiles(p))
}

func TestAnUploadIsRefusedWhole(t *testing.T) {
	const mebibyte = 1 << 20
	tn := kit.NewTenant(t, rig.Shared(t))
	p := tn.NewPerson()
	sized := func(bytes int) string { return kit.PDF + strings.Repeat("x", bytes-len(kit.PDF)) }
	for _, content := range []string{"", "<html><script>", `<svg xmlns="http://www.w3.org/2000/svg"/>`, "MZ\x90\x00"} {
		kit.Upload(p.Client, "good", "a.pdf", kit.PDF, "bad", "b.pdf", content).Want(400).Says("bad must be a PDF")
	}
	kit.Upload(p.Client).Want(400).Says("at least one file")
	kit.Upload(p.Client, slices.Repeat([]string{"a", "a.pdf", kit.PDF}, 11)...).Want(400).Says("at most 10 files")
	kit.Upload(p.Client, "a", strings.Repeat("n", 256), kit.PDF).Want(400).Says("file name")
	kit.Upload(p.Client, "a", "\xff.pdf", kit.PDF).Want(400).Says("file name")
	kit.Upload(p.Client, "a", "a.pdf", sized(5*mebibyte), "b", "b.pdf", sized(5*mebibyte+1)).Want(413).Says("10 MiB")
	p.Post("/api/profile/upload-doc", `{}`).Want(400).Says("multipart")
	whole := kit.Form("a", "a.pdf", kit.PDF)
	p.With("Content-Type", kit.MultipartType).Post("/api/profile/upload-doc", whole[:len(whole)-len(kit.Boundary)]).Want(400)
	p.Get("/api/profile").Has("user.documents", `[]`)
	kit.Same(t, "the stored files", 0, storedFiles(p))

	largest := kit.Upload(p.Client, "a", "a.pdf", sized(10*mebibyte)).Want(200).Text("user.documents.0.url")
	kit.Same(t, "whether the largest file comes back", true, string(p.Get(largest).Want(200).Body) == sized(10*mebibyte))
	p.Delete(largest, "").Want(200)
	for range 10 {
		kit.Upload(p.Client, slices.Repeat([]string{"a", "a.pdf", kit.PDF}, 10)...).Want(200)
	}
	kit.Upload(p.Client, "a", "a.pdf", kit.PDF).Want(409).Says("at most 100")
	kit.Same(t, "the stored files", 100, storedFiles(p))
}

func TestFileNamesStayText(t *testing.T) {
	p := kit.NewTenant(t, rig.Shared(t)).NewPerson()
	for n, c := range [][2]string{
		{`C:\Users\ada\scan.pdf`, "scan.pdf"}, {"../../etc/passwd", "passwd"}, {`a"; b=<c>.pdf`, `a"; b=<c>.pdf`}, {"résumé 陳.pdf", "résumé 陳.pdf"},
	} {
		document := fmt.Sprint("user.documents.", n)
		reply := kit.Upload(p.Client, "scan", c[0], kit.PDF).Want(200).Has(document+".name", api.JSON(c[1]))
		kind, params, err := mime.ParseMediaType(p.Get(reply.Text(document + ".url")).Want(200).Header.Get("Content-Disposition"))
		kit.Same(t, "the disposition", fmt.Sprint("attachment", map[string]string{"filename": c[1]}, nil), fmt.Sprint(kind, params, err))
	}
}

func TestARetriedUploadMayHaveAnotherBoundary(t *testing.T) {
	p := kit.NewTenant(t, rig.Shared(t)).NewPerson()
	keyed := p.With(kit.IdempotencyKey, "upload")
	first := kit.Upload(keyed, "scan", "a.pdf", kit.PDF).Want(200)
	redrawn := strings.NewReplacer(kit.Boundary, "another").Replace
	kit.SameReply(t, first, keyed.With("Content-Type", redrawn(kit.MultipartType)).Post("/api/profile/upload-doc", redrawn(kit.Form("scan", "a.pdf", kit.PDF))))
	kit.Upload(keyed, "scan", "a.pdf", png).Want(422)
	kit.Same(t, "the stored files", 1, storedFiles(p))
}
