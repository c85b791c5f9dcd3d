package architecture

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
)

var (
	codeBlock = regexp.MustCompile("(?s)```.*?```")
	link      = regexp.MustCompile(`\]\(([^)\s]+)`)
	heading   = regexp.MustCompile(`(?m)^#+ (.+)$`)
	// GitHub makes an anchor of a heading in lower case, without these, and with a hyphen for each space.
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
)

func TestTheManualsLinksResolve(t *testing.T) {
	for _, fault := range checkLinks(t, os.DirFS("../../..")) {
		t.Error(fault)
	}
}

func TestLinkCheckerTellsRightFromWrong(t *testing.T) {
	tree := fstest.MapFS{
		"README.md":      {Data: []byte("# Top\n[a](docs/a.md#whos-there) [b](docs/more/b.md) [c](docs/c.md) [d](https://example.com/d.md) ![e](docs/e.png)")},
		"docs/a.md":      {Data: []byte("## Who's `there`?\n```sh\n# comment\n[f](f.md)\n```\n[g](#whos-there) [h](#comment)")},
		"docs/more/b.md": {Data: []byte("[i](../../README.md#top) [j](../a.md#top) [k](a.md)")},
		"docs/lost.md":   {},
		"docs/e.png":     {},
	}
	want := []string{
		"README.md: no file for docs/c.md",
		"docs/a.md: no heading for #comment",
		"docs/more/b.md: no heading for ../a.md#top",
		"docs/more/b.md: no file for a.md",
		"README.md: no link to docs/lost.md",
	}
	if diff := cmp.Diff(want, checkLinks(t, tree)); diff != "" {
		t.Error(diff)
	}
}

// checkLinks lists the relative links in README.md and docs that lead nowhere, and the pages that the README leaves out.
func checkLinks(t *testing.T, tree fs.FS) (faults []string) {
	t.Helper()
	pages, prose := readManual(t, tree)
	listed := []string{"README.md"}
	for _, page := range pages {
		for _, match := range link.FindAllStringSubmatch(prose[page], -1) {
			if strings.Contains(match[1], ":") {
				continue
			}
			target, anchor, _ := strings.Cut(match[1], "#")
			if target == "" {
				target = path.Base(page)
			}
			target = path.Join(path.Dir(page), target)
			if _, err := fs.Stat(tree, target); err != nil {
				faults = append(faults, page+": no file for "+match[1])
			} else if anchor != "" && !slices.Contains(anchors(prose[target]), anchor) {
				faults = append(faults, page+": no heading for "+match[1])
			}
			if page == "README.md" {
				listed = append(listed, target)
			}
		}
	}
	for _, page := range pages {
		if !slices.Contains(listed, page) {
			faults = append(faults, "README.md: no link to "+page)
		}
	}
	return faults
}

// readManual gives the manual's pages, and the text of each without its code blocks.
func readManual(t *testing.T, tree fs.FS) (pages []string, prose map[string]string) {
	t.Helper()
	prose = map[string]string{}
	for _, root := range []string{"README.md", "docs"} {
		err := fs.WalkDir(tree, root, func(name string, _ fs.DirEntry, err error) error {
			if err != nil || path.Ext(name) != ".md" {
				return err
			}
			text, err := fs.ReadFile(tree, name)
			pages, prose[name] = append(pages, name), codeBlock.ReplaceAllString(string(text), "")
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return pages, prose
}

func anchors(prose string) (all []string) {
	for _, match := range heading.FindAllStringSubmatch(prose, -1) {
		all = append(all, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return all
}
