package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func module(t *testing.T, public, internal string) string {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"go.mod":          "module m\ngo 1.26\n",
		"p/p.go":          "package p\n" + public,
		"internal/q/q.go": "package q\n" + internal,
	} {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestCheck(t *testing.T) {
	file := filepath.Join(t.TempDir(), "api")
	if err := record(module(t, "type T struct{ A int }\nfunc (T) M() {}\nfunc F(T) {}", ""), file); err != nil {
		t.Fatal(err)
	}
	const alias = "import \"m/internal/q\"\ntype T = q.U\nfunc F(q.U) {}"
	for _, c := range []struct{ public, internal, want string }{
		{alias, "type U struct{ A, B int }\nfunc (U) M() {}", ""},
		{alias, "type U struct{ B int }\nfunc (U) M() {}", "A: removed"},
		{alias, "type U struct{ A int }", "M: removed"},
		{"type T struct{ A int }\nfunc (T) M() {}\nfunc F(*T) {}", "", "F: changed"},
	} {
		err := check(module(t, c.public, c.internal), file)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s\n%s\ngot %v, want %q", c.public, c.internal, err, c.want)
		}
	}
}
