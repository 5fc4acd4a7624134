package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

type outcome string

const (
	killed   outcome = "killed"
	timedOut outcome = "timed out" // as good as killed, unless the machine was busy
	survived outcome = "SURVIVED"
	excused  outcome = "explained"
)

// tester runs tests on mutants.
type tester struct {
	scratch string
	limits  map[string]time.Duration // for each package whose own code has passed
}

func (r tester) try(t trial) (outcome, error) {
	mutated, overlay := filepath.Join(r.scratch, "mutant.go"), filepath.Join(r.scratch, "overlay.json")
	replace, err := json.Marshal(map[string]map[string]string{"Replace": {t.path: mutated}})
	if err = errors.Join(err, os.WriteFile(mutated, t.apply(t.source), 0o666), os.WriteFile(overlay, replace, 0o666)); err != nil {
		return "", err
	}
	for _, pkg := range strings.Fields(t.pkg.PkgPath + " " + strings.ReplaceAll(*also, ",", " ")) {
		if r.limits[pkg] == 0 {
			start := time.Now()
			if out, err := goTest(pkg); err != nil {
				return "", fmt.Errorf("%s fails without a mutation: %w\n%s", pkg, err, out)
			}
			r.limits[pkg] = 5*time.Since(start) + 10*time.Second
		}
		switch out, err := goTest("-overlay", overlay, "-timeout", r.limits[pkg].String(), pkg); {
		case err == nil:
		case bytes.Contains(out, []byte("panic: test timed out")):
			return timedOut, nil
		case bytes.Contains(out, []byte("FAIL\t")) && !bytes.Contains(out, []byte(" failed]")):
			return killed, nil
		default:
			return "", fmt.Errorf("%s: the tests did not run: %w\n%s", t.name, err, out)
		}
	}
	return survived, nil
}

func goTest(args ...string) ([]byte, error) {
	cmd := exec.Command("go", append([]string{"test", "-count=1", "-failfast", "-vet=off"}, args...)...)
	cmd.Dir = *root
	// Property tests get a fixed seed, and neither shrink nor save a failure.
	cmd.Env = append(os.Environ(), "RAPID_SEED=1", "RAPID_NOFAILFILE=true", "RAPID_SHRINKTIME=1ms")
	return cmd.CombinedOutput()
}
