package page

import (
	"cmp"
	_ "embed"
	"html/template"
	"net/http"
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
)

//go:embed index.html
var indexHTML string

var index = template.Must(template.New("index").Parse(indexHTML))

// example is the question of an address that has none.
const example = "find=servers&balancer=envoy&arrival-rate=400/s&service-time=20ms&max-delay=40ms"

// field is an input of the form.
type field struct {
	Name, Label, Placeholder string
	// Unless is the value of find under which the field has no meaning.
	Unless string
	// These come from the table of parameters, and from the address.
	Flag, Usage, Value string
	Words              []string
	Switch, On, Menu   bool
}

// common are the fields that are always in sight, in an engineer's words.
var common = []field{
	{Name: "balancer", Label: "Balancer", Menu: true},
	{Name: "servers", Label: "Servers", Unless: "servers"},
	{Name: "arrival-rate", Label: "Request rate", Placeholder: "as 400/s", Unless: "rho"},
	{Name: "service-time", Label: "Service time", Placeholder: "as 20ms"},
	{Name: "concurrency", Label: "Workers in each"},
	{Name: "speeds", Label: "Speeds", Placeholder: "all equal"},
	{Name: "max-delay", Label: "Target delay", Placeholder: "as 100ms", Usage: "target for wait plus service"},
	{Name: "percentile", Label: "At percentile", Placeholder: "the mean", Words: []string{"50", "90", "95", "99", "99.9"}, Usage: "one percentile of the delay, as 99"},
}

// special adds to the table's other parameters what only the page needs.
var special = map[string]field{
	"rho": {Label: "Load, in place of a rate", Unless: "rho"},
}

var otherTargets = []field{
	{Name: "max-wait", Label: "Target wait", Unless: findDelay, Usage: "target for the wait alone, as 20ms"},
	{Name: "max-loss", Label: "Target loss", Unless: findDelay, Usage: "target for the share of jobs that are turned away, as 0.1%"},
}

// section is a folded group of fields. It is open if one of them has a value.
type section struct {
	Title  string
	Fields []field
	Open   bool
}

type form struct {
	Query, Find, Chart string
	Common             []field
	Sections           []*section
	MaxUpload          int
}

func serveForm(w http.ResponseWriter, r *http.Request) {
	query := cmp.Or(r.URL.RawQuery, example)
	values, _ := readFields(query) // the answer reports the problems
	f := form{Query: query, Find: strings.ToLower(values["find"]), Chart: values["chart"], MaxUpload: maxUpload}
	for _, c := range common {
		f.Common = append(f.Common, c.filled(values))
	}
	for _, p := range param.Table {
		if !offered(p) || slices.ContainsFunc(common, func(c field) bool { return c.Name == p.Name }) {
			continue
		}
		title, c := string(p.Group), special[p.Name]
		if !p.OfSystem() {
			title = "Method"
		}
		c.Name = p.Name
		f.add(title, c.filled(values))
	}
	for _, c := range otherTargets {
		f.add("Other targets", c.filled(values))
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_ = index.Execute(w, f) // it fails only if the client has left
}

func (f *form) add(title string, c field) {
	if len(f.Sections) == 0 || f.Sections[len(f.Sections)-1].Title != title {
		f.Sections = append(f.Sections, &section{Title: title})
	}
	s := f.Sections[len(f.Sections)-1]
	s.Fields, s.Open = append(s.Fields, c), s.Open || c.Value != ""
}

func (f field) filled(values map[string]string) field {
	f.Flag, f.Value = "--"+f.Name, values[f.Name]
	f.Label = cmp.Or(f.Label, capital(strings.ReplaceAll(f.Name, "-", " ")))
	if p := param.Lookup(f.Name); p != nil {
		f.Flag, f.Usage = p.Flag(), cmp.Or(f.Usage, strings.ReplaceAll(p.Usage, "`", ""))
		f.Placeholder, f.Words = cmp.Or(f.Placeholder, p.Default), slices.Concat(f.Words, p.Words)
		if f.Switch = p.Kind == param.Switch; f.Switch {
			f.On, _ = value.Bool(f.Value)
		}
	}
	if f.Menu && f.Value != "" && !slices.Contains(f.Words, f.Value) {
		f.Words = append(f.Words, f.Value) // a menu must not drop what the address gave
	}
	return f
}
