// Command apicheck fails if the exported Go API of the module breaks callers of
// the last release. The release's API is a file of export data, so the check
// needs no history.
//
//	go -C .ci run ./apicheck .. released-api.json
//	go -C .ci run ./apicheck -write CHECKOUT released-api.json
package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"go/token"
	"go/types"
	"log"
	"maps"
	"os"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
)

func main() {
	log.SetFlags(0)
	write := flag.Bool("write", false, "record the module's API in the file")
	flag.Parse()
	if flag.NArg() != 2 {
		log.Fatal("usage: apicheck [-write] MODULE-DIRECTORY API-FILE")
	}
	run := check
	if *write {
		run = record
	}
	if err := run(flag.Arg(0), flag.Arg(1)); err != nil {
		log.Fatal(err)
	}
}

// load returns the packages of the module in dir that other modules can import.
func load(dir string) ([]*types.Package, error) {
	listed, err := packages.Load(&packages.Config{Dir: dir, Mode: packages.NeedName}, "./...")
	if err != nil {
		return nil, err
	}
	var paths []string
	for _, p := range listed {
		if p.Name != "main" && !slices.Contains(strings.Split(p.PkgPath, "/"), "internal") {
			paths = append(paths, p.PkgPath)
		}
	}
	loaded, err := packages.Load(&packages.Config{Dir: dir, Mode: packages.NeedName | packages.NeedTypes}, paths...)
	if err != nil {
		return nil, err
	}
	if packages.PrintErrors(loaded) > 0 {
		return nil, errors.New("the module does not compile")
	}
	var public []*types.Package
	for _, p := range loaded {
		public = append(public, p.Types)
	}
	return public, nil
}

func record(dir, file string) error {
	public, err := load(dir)
	if err != nil {
		return err
	}
	exports := map[string][]byte{}
	for _, p := range public {
		var data bytes.Buffer
		// Without a file set there are no positions, and so no path of the checkout.
		if err := gcexportdata.Write(&data, nil, p); err != nil {
			return err
		}
		exports[p.Path()] = data.Bytes()
	}
	data, err := json.MarshalIndent(exports, "", " ")
	if err != nil {
		return err
	}
	return os.WriteFile(file, data, 0o666)
}

func check(dir, file string) error {
	data, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	var exports map[string][]byte
	if err := json.Unmarshal(data, &exports); err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	var released []*types.Package
	for _, path := range slices.Sorted(maps.Keys(exports)) {
		p, err := gcexportdata.Read(bytes.NewReader(exports[path]), token.NewFileSet(), map[string]*types.Package{}, path)
		if err != nil {
			return err
		}
		released = append(released, p)
	}
	current, err := load(dir)
	if err != nil {
		return err
	}
	if list := breaks(released, current); len(list) > 0 {
		return fmt.Errorf("these changes break callers of the release:\n%s", strings.Join(list, "\n"))
	}
	return nil
}

// breaks lists the incompatible changes from released to current.
func breaks(released, current []*types.Package) []string {
	var list []string
	for _, old := range released {
		if now := find(current, old.Path()); now != nil {
			adoptAliases(old, now)
		}
	}
	for _, old := range released {
		now := find(current, old.Path())
		if now == nil {
			list = append(list, old.Path()+": removed")
			continue
		}
		adoptAliases(old, now) // again, since two packages may name one type
		for _, change := range apidiff.Changes(old, now).Changes {
			if !change.Compatible {
				list = append(list, old.Name()+"."+change.Message)
			}
		}
	}
	return list
}

func find(list []*types.Package, path string) *types.Package {
	if i := slices.IndexFunc(list, func(p *types.Package) bool { return p.Path() == path }); i >= 0 {
		return list[i]
	}
	return nil
}

// adoptAliases renames each type that moved out of a package, and left an alias
// behind, to that alias. apidiff compares a type of another package by its name
// alone: it would refuse a new name, and miss a lost field or method.
func adoptAliases(old, now *types.Package) {
	for _, name := range old.Scope().Names() {
		was, _ := old.Scope().Lookup(name).(*types.TypeName)
		is, _ := now.Scope().Lookup(name).(*types.TypeName)
		if was == nil || is == nil || was.IsAlias() || !is.IsAlias() {
			continue
		}
		if moved, ok := types.Unalias(is.Type()).(*types.Named); ok {
			*moved.Obj() = *types.NewTypeName(token.NoPos, now, name, moved)
		}
	}
}
