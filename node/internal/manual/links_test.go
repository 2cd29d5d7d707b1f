package manual

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

const rootPath = "../../.."

var (
	repository = os.DirFS(rootPath)

	fenced      = regexp.MustCompile("(?ms)^ *```.*?^ *```$")
	codeSpan    = regexp.MustCompile("`[^`\n]*`")
	link        = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	punctuation = regexp.MustCompile(`[^\pL\pN_ -]`)
)

func read(t *testing.T, tree fs.FS, name string) string {
	t.Helper()
	data, err := fs.ReadFile(tree, name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// pages lists the Markdown files at the top of the tree and under docs/.
func pages(t *testing.T, tree fs.FS) []string {
	t.Helper()
	var names []string
	for _, pattern := range []string{"*.md", "docs/*.md", "docs/*/*.md"} {
		found, err := fs.Glob(tree, pattern)
		if err != nil {
			t.Fatal(err)
		}
		names = append(names, found...)
	}
	return names
}

// anchors gives the names that GitHub makes of a page's headings.
func anchors(page string) []string {
	var names []string
	seen := map[string]int{}
	for _, match := range heading.FindAllStringSubmatch(fenced.ReplaceAllString(page, ""), -1) {
		name := strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-")
		if seen[name]++; seen[name] > 1 {
			name = fmt.Sprintf("%s-%d", name, seen[name]-1)
		}
		names = append(names, name)
	}
	return names
}

// brokenLinks lists the relative links of a page that lead to no file or no heading.
func brokenLinks(t *testing.T, tree fs.FS, name string) []string {
	t.Helper()
	var broken []string
	prose := codeSpan.ReplaceAllString(fenced.ReplaceAllString(read(t, tree, name), ""), "")
	for _, match := range link.FindAllStringSubmatch(prose, -1) {
		if strings.Contains(match[1], "://") {
			continue
		}
		file, anchor, _ := strings.Cut(match[1], "#")
		target := name
		if file != "" {
			target = path.Join(path.Dir(name), file)
		}
		if _, err := fs.Stat(tree, target); err != nil || anchor != "" && !slices.Contains(anchors(read(t, tree, target)), anchor) {
			broken = append(broken, match[1])
		}
	}
	return broken
}

func TestEveryRelativeLinkLeadsSomewhere(t *testing.T) {
	names := pages(t, repository)
	if !slices.Contains(names, "docs/README.md") {
		t.Fatalf("the manual was not found among %v", names)
	}
	for _, name := range names {
		for _, target := range brokenLinks(t, repository, name) {
			t.Errorf("%s links to %s, which is not there", name, target)
		}
	}
}

func TestAMissingFileOrHeadingIsABrokenLink(t *testing.T) {
	tree := fstest.MapFS{
		"docs/a/from.md": {Data: []byte("# Top\n[a](#top) [b](../b/to.md#the-store-again) [c](to.md) [d](../b/to.md#comment) `[e](code)`\n")},
		"docs/b/to.md":   {Data: []byte("## The `store`, again\n```sh\n# comment\n```\n")},
	}
	if got, want := brokenLinks(t, tree, "docs/a/from.md"), []string{"to.md", "../b/to.md#comment"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
