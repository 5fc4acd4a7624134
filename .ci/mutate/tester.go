package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

type outcome string

const (
	killed   outcome = "killed"
	timedOut outcome = "timed out" // as good as killed: the limit is on CPU time
	survived outcome = "SURVIVED"
	excused  outcome = "explained"
)

// selector is the file that tells a package which of its mutants to be.
const selector = `package %s

import ("os"; "strconv")

var mutantNumber, _ = strconv.Atoi(os.Getenv("MUTANT"))
`

// tester runs tests on the mutants of one package. They are all compiled into
// it at once, so a mutant costs a run of the tests and no build.
type tester struct {
	overlay string
	suites  []*suite
}

// suite is a package's tests, which are built on first use.
type suite struct {
	pkg, binary, dir string
	seconds          int // of CPU time for one run
}

// newTester numbers the trials from 1. Each function starts by choosing among its mutated bodies.
func newTester(scratch string, pkg *packages.Package, trials []trial) (*tester, error) {
	dir := filepath.Dir(trials[0].path)
	sources := map[string][]byte{filepath.Join(dir, "mutant_number.go"): fmt.Appendf(nil, selector, pkg.Name)}
	for i, t := range slices.Backward(trials) { // so that earlier offsets stay valid
		if sources[t.path] == nil {
			sources[t.path] = t.source
		}
		body, call := t.apply(t.source[:t.body.end])[t.body.start:], "%s; return"
		if t.body.results != "" {
			call = "return %s"
		}
		branch := fmt.Sprintf("if mutantNumber == %d { "+call+" };", i+1, fmt.Sprintf("func() %s %s()", t.body.results, body))
		sources[t.path] = mutant{start: t.body.start + 1, end: t.body.start + 1, text: branch}.apply(sources[t.path])
	}
	replace := map[string]string{}
	for path, source := range sources {
		replace[path] = filepath.Join(scratch, filepath.Base(path))
		if err := os.WriteFile(replace[path], source, 0o666); err != nil {
			return nil, err
		}
	}
	r := &tester{overlay: filepath.Join(scratch, "overlay.json")}
	for i, path := range strings.Fields(pkg.PkgPath + " " + strings.ReplaceAll(*also, ",", " ")) {
		r.suites = append(r.suites, &suite{pkg: path, binary: filepath.Join(scratch, fmt.Sprint(i, ".test"))})
	}
	overlay, err := json.Marshal(map[string]map[string]string{"Replace": replace})
	return r, errors.Join(err, os.WriteFile(r.overlay, overlay, 0o666))
}

func (r *tester) try(number int) (outcome, error) {
	for _, s := range r.suites {
		if s.dir == "" {
			if err := s.build(r.overlay); err != nil {
				return "", err
			}
		}
		cmd := s.command(number)
		var exit *exec.ExitError
		if err := cmd.Run(); errors.As(err, &exit) && exit.Exited() {
			return killed, nil
		} else if exit != nil {
			return timedOut, nil
		} else if err != nil {
			return "", err
		}
	}
	return survived, nil
}

func (s *suite) build(overlay string) error {
	for _, args := range [][]string{{"test", "-c", "-vet=off", "-overlay", overlay, "-o", s.binary}, {"list", "-f", "{{.Dir}}"}} {
		cmd := exec.Command("go", append(args, s.pkg)...)
		cmd.Dir, cmd.Env = *root, append(os.Environ(), "CGO_ENABLED=0") // cgo would hide a deadlock
		out, err := cmd.CombinedOutput()
		if s.dir = strings.TrimSpace(string(out)); err != nil {
			return fmt.Errorf("the tests of %s do not build: %w\n%s", s.pkg, err, out)
		}
	}
	s.seconds = 3600
	cmd := s.command(0)
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s fails without a mutation: %w\n%s", s.pkg, err, out)
	}
	s.seconds = 1 + int(5*(cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime()).Seconds()+0.5)
	return nil
}

// command limits time and memory, as a mutant may loop for ever. With no timer
// running, Go itself reports a deadlock.
func (s *suite) command(number int) *exec.Cmd {
	limited := fmt.Sprintf(`ulimit -t %d; ulimit -d 2000000; exec "$@"`, s.seconds)
	cmd := exec.Command("sh", "-c", limited, "sh", s.binary, "-test.failfast", "-test.skip", *skip)
	cmd.Dir = s.dir
	// Property tests get a fixed seed, and neither shrink nor save a failure.
	cmd.Env = append(os.Environ(), fmt.Sprint("MUTANT=", number), "RAPID_SEED=1", "RAPID_NOFAILFILE=true", "RAPID_SHRINKTIME=1ms")
	return cmd
}
