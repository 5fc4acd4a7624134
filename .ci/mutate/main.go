// Command mutate checks that the tests notice a broken proof. It makes one small
// change at a time to the trusted code, and runs that package's tests on it
// through an overlay, so the files stay as they are. It fails if a change that
// survivors.txt does not explain passes the tests. It needs a Unix shell.
// Mutants run one at a time, each with limits on its CPU time and memory.
//
//	go -C .ci run ./mutate [-file REGEXP] [-sample N] [PACKAGE…]
//
// The packages default to ./internal/proof/... of the main module. The kinds of
// change are swap (a rounding or a side for its opposite), unround, flip (a
// comparison or a sign), drop (a term or a statement) and skip (an if block).
package main

import (
	"flag"
	"fmt"
	"go/ast"
	"go/parser"
	"go/types"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

var (
	root      = flag.String("root", "..", "`directory` of the module")
	explained = flag.String("survivors", "mutate/survivors.txt", "`file` of explained survivors")
	files     = flag.String("file", "", "mutate only the files whose path matches this `regexp`")
	match     = flag.String("match", "", "run only the mutants whose name matches this `regexp`")
	sample    = flag.Int("sample", 0, "run this `number` of mutants, drawn at random (default: all)")
	seed      = flag.Uint64("seed", 1, "seed of the sample")
	also      = flag.String("also", "", "also run the tests of these `packages`, with commas between them, on a survivor")
	skip      = flag.String("skip", "RealPools|Garbage|ErlangServiceAtOneServer", "leave out the slow tests that match this `regexp`")
	list      = flag.Bool("list", false, "list the mutants, and run nothing")
)

// trial is a mutant in its package.
type trial struct {
	mutant
	pkg    *packages.Package
	path   string
	source []byte
}

func main() {
	log.SetFlags(0)
	flag.Parse()
	if err := run(flag.Args()); err != nil {
		log.Fatal(err)
	}
}

func run(patterns []string) error {
	if len(patterns) == 0 {
		patterns = []string{"./internal/proof/..."}
	}
	known, err := readSurvivors(*explained)
	if err != nil {
		return err
	}
	trials, err := collect(patterns)
	if err != nil {
		return err
	}
	trials = slices.DeleteFunc(trials, func(t trial) bool { return !t.compiles() })
	for rng := rand.New(rand.NewPCG(*seed, 0)); *sample > 0 && len(trials) > *sample; {
		i := rng.IntN(len(trials))
		trials = slices.Delete(trials, i, i+1)
	}
	scratch, err := os.MkdirTemp("", "mutate")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	count, ran := map[outcome]int{}, len(trials)
	for len(trials) > 0 {
		n := 1
		for n < len(trials) && trials[n].pkg == trials[0].pkg {
			n++
		}
		if err := runPackage(scratch, trials[:n], known, count); err != nil {
			return err
		}
		trials = trials[n:]
	}
	fmt.Printf("%d mutants: %v\n", ran, count)
	switch {
	case ran == 0:
		return fmt.Errorf("no mutant in %s passes the filters", strings.Join(patterns, " "))
	case count[survived] > 0:
		return fmt.Errorf("add a test for each survivor, or explain it in %s", *explained)
	}
	return nil
}

// runPackage tries the mutants of one package, and counts the outcomes.
func runPackage(scratch string, trials []trial, known []string, count map[outcome]int) error {
	tests, err := newTester(scratch, trials[0].pkg, trials)
	if err != nil {
		return err
	}
	for i, t := range trials {
		if *list {
			fmt.Printf("%s\tline %d\n", t.name, t.line)
			continue
		}
		result, err := tests.try(i + 1)
		if err != nil {
			return err
		}
		if result == survived && slices.ContainsFunc(known, func(k string) bool { return explains(k, t.name) }) {
			result = excused
		}
		if count[result]++; result == survived || result == timedOut {
			fmt.Printf("%s, line %d:\n\t%s\n", result, t.line, t.name)
		}
	}
	return nil
}

// readSurvivors returns the names in a file. A reason must stand above each group.
func readSurvivors(path string) (names []string, err error) {
	data, err := os.ReadFile(path)
	reason := false
	for line := range strings.Lines(string(data)) {
		switch line = strings.TrimSpace(line); {
		case line == "" || line[0] == '#':
			reason = line != ""
		case !reason:
			return nil, fmt.Errorf("%s: no reason stands above %q", path, line)
		default:
			names = append(names, line)
		}
	}
	return names, err
}

func explains(listed, name string) bool {
	prefix, open := strings.CutSuffix(listed, "…")
	return listed == name || open && strings.HasPrefix(name, prefix)
}

func collect(patterns []string) ([]trial, error) {
	wantFile, err := regexp.Compile(*files)
	if err != nil {
		return nil, err
	}
	wantName, err := regexp.Compile(*match)
	if err != nil {
		return nil, err
	}
	mode := packages.NeedName | packages.NeedFiles | packages.NeedSyntax | packages.NeedTypes | packages.NeedImports | packages.NeedModule
	loaded, err := packages.Load(&packages.Config{Dir: *root, Mode: mode}, patterns...)
	if err != nil {
		return nil, err
	}
	if packages.PrintErrors(loaded) > 0 {
		return nil, fmt.Errorf("cannot load %s", strings.Join(patterns, " "))
	}
	var trials []trial
	for _, pkg := range loaded {
		for _, file := range pkg.Syntax {
			path := pkg.Fset.File(file.Pos()).Name()
			short := filepath.ToSlash(strings.TrimPrefix(path, pkg.Module.Dir))[1:]
			source, err := os.ReadFile(path)
			if err != nil {
				return nil, err
			}
			for _, m := range mutants(pkg.Fset, file, short, source) {
				if wantFile.MatchString(short) && wantName.MatchString(m.name) {
					trials = append(trials, trial{m, pkg, path, source})
				}
			}
		}
	}
	return trials, nil
}

// compiles type-checks the mutated package, which is far quicker than a build.
func (t trial) compiles() bool {
	mutated, err := parser.ParseFile(t.pkg.Fset, t.path, t.apply(t.source), parser.SkipObjectResolution)
	if err != nil {
		return false
	}
	syntax := []*ast.File{mutated}
	for _, file := range t.pkg.Syntax {
		if t.pkg.Fset.File(file.Pos()).Name() != t.path {
			syntax = append(syntax, file)
		}
	}
	_, err = (&types.Config{Importer: t}).Check(t.pkg.PkgPath, t.pkg.Fset, syntax, nil)
	return err == nil
}

// Import implements types.Importer.
func (t trial) Import(path string) (*types.Package, error) {
	imports := t.pkg.Types.Imports()
	return imports[slices.IndexFunc(imports, func(p *types.Package) bool { return p.Path() == path })], nil
}
