package manual

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"
)

var kindForm = regexp.MustCompile(`^[a-z][a-z0-9]*(_[a-z0-9]+)+$`)

// kindFinder reads from the source which kinds of notice are warnings or errors, as no list of them exists to ask.
type kindFinder struct {
	// constants has the text of each package's string constants, by folder and name.
	constants map[[2]string]string
	serious   map[string]bool
	harmless  map[string]bool
}

func seriousKinds(t *testing.T, tree fs.FS) []string {
	t.Helper()
	f := kindFinder{map[[2]string]string{}, map[string]bool{}, map[string]bool{}}
	files := map[string]*ast.File{}
	must(t, fs.WalkDir(tree, "node", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return err
		}
		files[name], err = parser.ParseFile(token.NewFileSet(), name, read(t, tree, name), parser.SkipObjectResolution)
		return err
	}))
	for name, file := range files {
		f.noteConstants(path.Dir(name), file)
	}
	guessed := map[string]bool{}
	for name, file := range files {
		if f.noteNotices(path.Dir(name), file) {
			for node := range ast.Preorder(file) {
				guessed[f.kind(path.Dir(name), node)] = true
			}
		}
	}
	maps.DeleteFunc(guessed, func(kind string, _ bool) bool { return f.harmless[kind] || !kindForm.MatchString(kind) })
	maps.Copy(f.serious, guessed)
	delete(f.serious, "")
	return slices.Sorted(maps.Keys(f.serious))
}

func (f kindFinder) noteConstants(folder string, file *ast.File) {
	for node := range ast.Preorder(file) {
		if spec, ok := node.(*ast.ValueSpec); ok && len(spec.Values) == 1 {
			if literal, ok := spec.Values[0].(*ast.BasicLit); ok {
				f.constants[[2]string{folder, spec.Names[0].Name}] = f.kind(folder, literal)
			}
		}
	}
}

// kind gives the text of a literal or a constant, or nothing.
func (f kindFinder) kind(folder string, node ast.Node) string {
	switch node := node.(type) {
	case *ast.Ident:
		return f.constants[[2]string{folder, node.Name}]
	case *ast.BasicLit:
		text, _ := strconv.Unquote(node.Value) // A number has no text.
		return text
	}
	return ""
}

// noteNotices sorts the kinds of a file's notices. It reports whether the file computes or changes the kind of a
// serious one, in which case anything in it that looks like a kind must be taken for one.
func (f kindFinder) noteNotices(folder string, file *ast.File) bool {
	var hasSerious, computes bool
	for node := range ast.Preorder(file) {
		switch node := node.(type) {
		case *ast.AssignStmt:
			computes = computes || lastName(node.Lhs[0]) == "Kind"
		case *ast.CompositeLit:
			kind, severity := f.kind(folder, field(node, "Kind")), lastName(field(node, "Severity"))
			if severity == "Warning" || severity == "Error" {
				f.serious[kind], hasSerious, computes = true, true, computes || kind == ""
			} else if lastName(node.Type) == "Notice" {
				f.harmless[kind] = true
			}
		}
	}
	return hasSerious && computes
}

func field(literal *ast.CompositeLit, name string) ast.Node {
	for _, element := range literal.Elts {
		if pair, ok := element.(*ast.KeyValueExpr); ok && lastName(pair.Key) == name {
			return pair.Value
		}
	}
	return nil
}

func lastName(node ast.Node) string {
	switch node := node.(type) {
	case *ast.Ident:
		return node.Name
	case *ast.SelectorExpr:
		return node.Sel.Name
	}
	return ""
}

// runbookEntries lists the names in the first two columns of the runbook's tables, which are what a row is about.
func runbookEntries(t *testing.T) (kinds, alerts []string) {
	t.Helper()
	for line := range strings.Lines(read(t, repository, "docs/operator/runbook.md")) {
		cells := strings.Split(line, "|")
		if len(cells) < 4 || !strings.HasPrefix(line, "| `") {
			continue
		}
		if strings.TrimSpace(cells[len(cells)-2]) == "" {
			t.Errorf("this row of the runbook does not say what to do: %s", line)
		}
		for _, span := range codeSpan.FindAllString(strings.Join(cells[1:min(3, len(cells)-2)], " "), -1) {
			if name := strings.Trim(span, "`"); name == strings.ToLower(name) {
				kinds = append(kinds, name)
			} else {
				alerts = append(alerts, name)
			}
		}
	}
	return kinds, alerts
}

func compareWithRunbook(t *testing.T, source string, found, listed []string) {
	t.Helper()
	for _, name := range found {
		if !slices.Contains(listed, name) {
			t.Errorf("docs/operator/runbook.md has no row for %s", name)
		}
	}
	for _, name := range listed {
		if !slices.Contains(found, name) {
			t.Errorf("docs/operator/runbook.md lists %s, which was not found in %s", name, source)
		}
	}
}

func TestTheRunbookHasEveryAlarmAndWarning(t *testing.T) {
	kinds, _ := runbookEntries(t)
	compareWithRunbook(t, "the code", seriousKinds(t, repository), kinds)
}

func TestTheRunbookHasEveryAlert(t *testing.T) {
	names, err := fs.Glob(repository, "config/prometheus/*.yml")
	must(t, err)
	var rules strings.Builder
	for _, name := range names {
		rules.WriteString(read(t, repository, name))
	}
	var found []string
	for _, match := range regexp.MustCompile(`\balert: *["']?(\w+)`).FindAllStringSubmatch(rules.String(), -1) {
		found = append(found, match[1])
	}
	_, alerts := runbookEntries(t)
	compareWithRunbook(t, "the alert rules", found, alerts)
}

func TestAKindIsFoundHoweverItIsWritten(t *testing.T) {
	tree := fstest.MapFS{
		"node/a/names.go": {Data: []byte(`package a; const far = "constant"`)},
		"node/a/plain.go": {Data: []byte(`package a
			var _ = []any{fleet.Notice{Severity: fleet.Error, Kind: "by_literal"}, Notice{Severity: Warning, Kind: far}, "some_setting"}`)},
		"node/a/computed.go": {Data: []byte(`package a
			func why() string { return "by_result" }
			var _ = []any{Notice{Severity: Error, Kind: why()}, Notice{Kind: "all_well"}}`)},
		"node/a/changed.go": {Data: []byte(`package a
			func f() { n := Notice{Severity: Error, Kind: "by_literal"}; n.Kind = "by_assignment" }`)},
	}
	if got, want := seriousKinds(t, tree), []string{"by_assignment", "by_literal", "by_result", "constant"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
