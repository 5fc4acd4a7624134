package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli/clitest"
)

var update = flag.Bool("update", false, "write the output of the examples into the README and the docs")

// TestDocs runs the console blocks of the README and the docs. Each page runs
// in order in a copy of docs/examples, and may use:
//
//	$ sqdbounds … [< FILE] [> FILE]   standard error is shown after the output
//	$ echo $?                         required after a status other than 0
//	$ cat FILE                        creates FILE as shown, if it does not exist
//
// If a page shows no output for a command, only its status is checked. A line "…"
// stands for any lines, and "…" in a line for any text. To write in the present digits:
//
//	go test ./cmd/sqdbounds -run TestDocs/PAGE -update
func TestDocs(t *testing.T) {
	for _, pattern := range []string{"../../README.md", "../../docs/*.md"} {
		paths, err := filepath.Glob(pattern)
		if err != nil {
			t.Fatal(err)
		}
		for _, path := range paths {
			t.Run(filepath.Base(path), func(t *testing.T) { runPage(t, path) })
		}
	}
}

func runPage(t *testing.T, path string) {
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if path, err = filepath.Abs(path); err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("../../docs/examples")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	text, grown := strings.Split(string(page), "\n"), 0
	steps := transcript(string(page))
	var last clitest.Outcome
	for i, s := range steps {
		where := fmt.Sprintf("%s:%d: %s", filepath.Base(path), s.line, s.command)
		if last, err = runStep(s, last.Status); err != nil {
			t.Fatalf("%s: %v", where, err)
		}
		if last.Status != 0 && (i+1 == len(steps) || steps[i+1].command != "echo $?") {
			t.Errorf("%s: exit status %d: %s", where, last.Status, last.Stderr)
		}
		if strings.Join(s.shown, "") == "" {
			continue
		}
		fresh, matches := regenerate(s.shown, last.Stdout+last.Stderr)
		if !matches && !*update {
			t.Errorf("%s\nthe page shows:\n%s\n-update would write:\n%s", where, strings.Join(s.shown, "\n"), strings.Join(fresh, "\n"))
		}
		if s.shown[len(s.shown)-1] == "" {
			fresh = append(fresh, "") // a blank line before the next command
		}
		for i, line := range fresh {
			fresh[i] = strings.TrimRight(s.indent+line, " ")
		}
		text = slices.Replace(text, grown+s.end-len(s.shown), grown+s.end, fresh...)
		grown += len(fresh) - len(s.shown)
	}
	if *update && !t.Failed() {
		if err := os.WriteFile(path, []byte(strings.Join(text, "\n")), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

func runStep(s step, lastStatus int) (clitest.Outcome, error) {
	args := words(s.command)
	switch {
	case s.command == "echo $?":
		return clitest.Outcome{Stdout: fmt.Sprintln(lastStatus)}, nil
	case len(args) == 2 && args[0] == "cat":
		data, err := os.ReadFile(args[1])
		if errors.Is(err, fs.ErrNotExist) {
			data = []byte(strings.Join(s.shown, "\n") + "\n")
			err = create(args[1], data)
		}
		return clitest.Outcome{Stdout: string(data)}, err
	case len(args) > 0 && args[0] == "sqdbounds":
		return runProgram(args[1:])
	}
	return clitest.Outcome{}, errors.New("only sqdbounds, cat and echo $? can run; use a sh block")
}

func runProgram(args []string) (o clitest.Outcome, err error) {
	redirects := map[string]string{}
	for n := len(args); n >= 2 && (args[n-2] == "<" || args[n-2] == ">"); n -= 2 {
		redirects[args[n-2]], args = args[n-1], args[:n-2]
	}
	var stdin []byte
	if name := redirects["<"]; name != "" {
		if stdin, err = os.ReadFile(name); err != nil {
			return o, err
		}
	}
	o = clitest.RunWith(context.Background(), newRoot(), string(stdin), args...)
	if name := redirects[">"]; name != "" {
		err, o.Stdout = create(name, []byte(o.Stdout)), ""
	}
	return o, err
}

func create(path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return os.WriteFile(path, data, 0o666)
}
