// Package satest holds the tests about the module as a whole. Its folders serve other tests.
package satest

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

const (
	root   = "../.."
	module = "github.com/psat/psat/"
)

// floors returns the row of each package in the picture of docs/architecture.md, from the top.
func floors(t *testing.T) map[string]int {
	page, err := os.ReadFile(root + "/docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	rows := map[string]int{}
	for row, line := range strings.Split(string(page), "\n") {
		_, names, _ := strings.Cut(line, "│")
		for name := range strings.FieldsSeq(names) {
			if !strings.HasPrefix(name, "[") {
				name = "internal/" + name
			}
			rows[strings.Trim(name, "[]")] = row
		}
	}
	return rows
}

// imports returns what each package of the product imports from the module, under any build tag.
func imports(t *testing.T) map[string][]string {
	all := map[string][]string{}
	err := fs.WalkDir(os.DirFS(root), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (name == "internal/satest" || entry.Name() == "testdata" || name != "." && name[0] == '.'):
			return fs.SkipDir
		case path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(root, name), nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		used := all[path.Dir(name)]
		for _, spec := range file.Imports {
			full, _ := strconv.Unquote(spec.Path.Value)
			if own, ok := strings.CutPrefix(full, module); ok {
				used = append(used, own)
			}
		}
		all[path.Dir(name)] = used
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func TestImportsFollowThePicture(t *testing.T) {
	rows, drawn := floors(t), map[string]bool{}
	// Packages that are drawn as one, with a star, may import each other.
	nameOf := func(pkg string) string {
		if _, ok := rows[path.Dir(pkg)+"/*"]; ok {
			return path.Dir(pkg) + "/*"
		}
		return pkg
	}
	for pkg, used := range imports(t) {
		name := nameOf(pkg)
		drawn[name] = true
		if _, ok := rows[name]; !ok {
			t.Errorf("%s is not in the picture", pkg)
		}
		for _, other := range used {
			if nameOf(other) != name && rows[nameOf(other)] <= rows[name] {
				t.Errorf("%s imports %s, which is not on a lower floor", pkg, other)
			}
		}
	}
	for name := range rows {
		if !drawn[name] {
			t.Errorf("the picture has %s, which is no package", name)
		}
	}
}
