package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// These tests hold the program to what its last release did. They run it as a
// process, and know nothing of its packages. testdata/release/README.md describes the files.

var recordWith = flag.String("release", "", "record testdata/release/answers.jsonl with this `binary` of the release")

const (
	releaseDir = "testdata/release"
	asProgram  = "SQDBOUNDS_TEST_AS_PROGRAM"
)

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		main()
	}
	os.Exit(m.Run())
}

// answer is what a command line gave.
type answer struct {
	Line   string   `json:"line"`
	Status int      `json:"status"`
	JSON   any      `json:"json,omitempty"` // the first value printed
	Header []string `json:"header,omitempty"`
}

// releaseFiles returns a copy of the files that the release wrote or accepted.
func releaseFiles(t *testing.T) string {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(releaseDir)); err != nil {
		t.Fatal(err)
	}
	return dir
}

// execute runs the program in dir, and returns its status and its two outputs.
func execute(t *testing.T, dir, line string) (int, []byte, string) {
	t.Helper()
	program, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	if *recordWith != "" {
		program = *recordWith
	}
	var stderr strings.Builder
	cmd := exec.Command(program, strings.Fields(line)...)
	cmd.Dir, cmd.Env, cmd.Stderr = dir, append(os.Environ(), asProgram+"=1"), &stderr
	stdout, err := cmd.Output()
	if exit := new(exec.ExitError); err != nil && !errors.As(err, &exit) {
		t.Fatal(err)
	}
	return cmd.ProcessState.ExitCode(), stdout, stderr.String()
}

func ask(t *testing.T, dir, line string) (answer, string) {
	status, stdout, stderr := execute(t, dir, line)
	a := answer{Line: line, Status: status}
	var err error
	if strings.Contains(line, "--format json") {
		err = json.NewDecoder(bytes.NewReader(stdout)).Decode(&a.JSON)
	} else if strings.Contains(line, "--format csv") {
		a.Header, err = csv.NewReader(bytes.NewReader(stdout)).Read()
	}
	if err != nil {
		t.Errorf("%s: %v\n%s", line, err, stderr)
	}
	return a, stderr
}

func readFile(t *testing.T, path ...string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func recordAnswers(t *testing.T) {
	var out bytes.Buffer
	dir := releaseFiles(t)
	for line := range strings.Lines(string(readFile(t, dir, "commands.txt"))) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			a, _ := ask(t, dir, line)
			if err := json.NewEncoder(&out).Encode(a); err != nil {
				t.Fatal(err)
			}
		}
	}
	if err := os.WriteFile(filepath.Join(releaseDir, "answers.jsonl"), out.Bytes(), 0o666); err != nil {
		t.Fatal(err)
	}
}

func TestReleaseCommands(t *testing.T) {
	if *recordWith != "" {
		recordAnswers(t)
	}
	dir := releaseFiles(t)
	for answers := json.NewDecoder(bytes.NewReader(readFile(t, dir, "answers.jsonl"))); ; {
		var want answer
		if err := answers.Decode(&want); err == io.EOF {
			return
		} else if err != nil {
			t.Fatal(err)
		}
		command := strings.Fields(want.Line)[0]
		t.Run(command, func(t *testing.T) {
			got, stderr := ask(t, dir, want.Line)
			if got.Status != want.Status {
				t.Fatalf("%s: exit status %d, was %d\n%s", want.Line, got.Status, want.Status, stderr)
			}
			kept := slices.DeleteFunc(slices.Clone(got.Header), func(name string) bool { return !slices.Contains(want.Header, name) })
			if !slices.Equal(kept, want.Header) {
				t.Errorf("%s: the columns are\n%v, and were\n%v", want.Line, got.Header, want.Header)
			}
			for _, change := range changes("", want.JSON, got.JSON, command == "fluid" || command == "bins" || command == "qbd") {
				if !corrected(want.Line, change) {
					t.Errorf("%s: %s", want.Line, change)
				}
			}
		})
	}
}

// corrected reports whether a change mends a wrong result of the release. Under Erlang
// service it gave s₂/s₁ as the probability of waiting, which is s₁ᵈ.
func corrected(line, change string) bool {
	return strings.Contains(line, "--model erlang") && strings.HasPrefix(change, ".wait_probability is 0.81")
}

// incidental keys tell how an answer was found, which may change.
var incidental = []string{"warnings", "iterations", "residual", "residuals", "evidence"}

// changes lists where got breaks a reader of was. Keys and types must stay, and
// a bracket must meet the old one. Numbers must stay under "input", and everywhere
// if exact is set.
func changes(path string, was, got any, exact bool) (list []string) {
	if was != nil && fmt.Sprintf("%T", was) != fmt.Sprintf("%T", got) {
		return []string{fmt.Sprintf("%s is %v, and was %v", path, got, was)}
	}
	switch was := was.(type) {
	case map[string]any:
		got := got.(map[string]any)
		for key, value := range was {
			if _, ok := got[key]; !ok {
				list = append(list, path+"."+key+" is missing")
			} else if !slices.Contains(incidental, key) {
				list = append(list, changes(path+"."+key, value, got[key], exact || key == "input")...)
			}
		}
		if above(was["lower"], got["upper"]) || above(got["lower"], was["upper"]) {
			list = append(list, fmt.Sprintf("%s is %v, which contradicts %v", path, got, was))
		}
	case []any:
		got := got.([]any)
		if len(got) < len(was) && (exact || len(got) == 0) {
			return []string{fmt.Sprintf("%s has %d items, and had %d", path, len(got), len(was))}
		}
		for i := range min(len(was), len(got)) {
			list = append(list, changes(fmt.Sprintf("%s[%d]", path, i), was[i], got[i], exact)...)
		}
	case float64:
		if exact && math.Abs(got.(float64)-was) > 1e-6*math.Abs(was)+1e-9 {
			list = append(list, fmt.Sprintf("%s is %v, and was %v", path, got, was))
		}
	}
	return list
}

func above(a, b any) bool {
	x, okX := a.(float64)
	y, okY := b.(float64)
	return okX && okY && x > y*(1+1e-12)
}

// TestReleaseResume cuts the last row of each file in half. Resuming must keep
// the other rows, and give that one its old key.
func TestReleaseResume(t *testing.T) {
	const sweep = "sweep -N 2,3 -rho 0.5,0.7 -T 2 --tail 1"
	for name, line := range map[string]string{"batch.csv": "batch pools.csv", "batch.jsonl": "batch pools.csv", "sweep.csv": sweep, "sweep.jsonl": sweep} {
		t.Run(name, func(t *testing.T) {
			dir := releaseFiles(t)
			whole := readFile(t, dir, name)
			last := bytes.LastIndexByte(whole[:len(whole)-1], '\n') + 1
			if err := os.WriteFile(filepath.Join(dir, name), whole[:last+20], 0o666); err != nil {
				t.Fatal(err)
			}
			if status, _, stderr := execute(t, dir, line+" --resume --output "+name); status != 0 {
				t.Fatalf("exit status %d: %s", status, stderr)
			}
			got := readFile(t, dir, name)
			if !bytes.HasPrefix(got, whole[:last]) || !slices.Equal(batchKeys(got), batchKeys(whole)) {
				t.Errorf("got\n%s\nfrom the start of\n%s", got, whole)
			}
			if _, err := csv.NewReader(bytes.NewReader(got)).ReadAll(); strings.HasSuffix(name, ".csv") && err != nil {
				t.Error(err)
			}
			execute(t, dir, line+" --overwrite --output "+name)
			if got := batchKeys(readFile(t, dir, name)); len(got) == 0 || !slices.Equal(got, batchKeys(whole)) {
				t.Errorf("a new run has the keys %v, want %v", got, batchKeys(whole))
			}
		})
	}
}

func batchKeys(file []byte) []string { return batchKey.FindAllString(string(file), -1) }

var batchKey = regexp.MustCompile(`k1-\w+`)

// TestReleaseExport checks that a chain is exported with the same states, and the same solution.
func TestReleaseExport(t *testing.T) {
	dir := releaseFiles(t)
	if status, _, stderr := execute(t, dir, "-N 3 -T 2 -rho 0.5 --no-refine --export again"); status != 0 {
		t.Fatalf("exit status %d: %s", status, stderr)
	}
	for _, side := range []string{"lower", "upper"} {
		if got, want := readFile(t, dir, "again", side, "states.csv"), readFile(t, dir, "chains", side, "states.csv"); !bytes.Equal(got, want) {
			t.Errorf("%s states:\n%s\nwant\n%s", side, got, want)
		}
		was, _ := ask(t, dir, "qbd --matrices --format json chains/"+side)
		got, _ := ask(t, dir, "qbd --matrices --format json again/"+side)
		for _, change := range changes(side, was.JSON, got.JSON, true) {
			t.Error(change)
		}
	}
}
