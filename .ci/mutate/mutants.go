package main

import (
	"fmt"
	"go/ast"
	"go/token"
	"regexp"
	"slices"
	"strings"
)

// mutant is a file with one range of bytes replaced.
type mutant struct {
	// name is "file function kind: code". It has no line number, so that the list
	// of survivors outlasts edits.
	name       string
	line       int
	start, end int
	text       string
	body       body
}

// body is the place of a function's braces, and the code of its results.
type body struct {
	start, end int
	results    string
}

func (m mutant) apply(source []byte) []byte {
	return slices.Concat(source[:m.start], []byte(m.text), source[m.end:])
}

// opposites are the words that name a direction of rounding, or a side.
var opposites = func() map[string]string {
	words := map[string]string{}
	for _, pair := range strings.Fields("up/down lower/upper lo/hi low/high below/above min/max least/most floor/ceil positive/negative") {
		a, b, _ := strings.Cut(pair, "/")
		words[a], words[b] = b, a
		a, b = strings.ToUpper(a[:1])+a[1:], strings.ToUpper(b[:1])+b[1:]
		words[a], words[b] = b, a
	}
	return words
}()

var (
	word     = regexp.MustCompile(`[A-Za-z][a-z]*`)
	rounding = regexp.MustCompile(`(^|\.)([Uu]p|[Dd]own)(ToZero)?$`)
	flipped  = map[token.Token]string{
		token.LSS: ">", token.LEQ: ">=", token.GTR: "<", token.GEQ: "<=", token.EQL: "!=", token.NEQ: "==",
		token.ADD: "-", token.SUB: "+", token.ADD_ASSIGN: "-=", token.SUB_ASSIGN: "+=",
	}
	flippedMethods = map[string]string{"Add": "Sub", "Sub": "Add", "Neg": "Set"}
)

// mutator collects the mutants of one function.
type mutator struct {
	file   *token.File
	source []byte
	prefix string
	body   body
	seen   map[string]int
	list   []mutant
}

// mutants returns the changes to the functions of a file. Some will not compile.
func mutants(fset *token.FileSet, file *ast.File, path string, source []byte) []mutant {
	m := mutator{file: fset.File(file.Pos()), source: source, seen: map[string]int{}}
	for _, decl := range file.Decls {
		if f, ok := decl.(*ast.FuncDecl); ok && f.Body != nil {
			m.prefix, m.body = path+" "+f.Name.Name, body{m.file.Offset(f.Body.Pos()), m.file.Offset(f.Body.End()), ""}
			if f.Type.Results != nil {
				m.body.results = m.code(f.Type.Results)
			}
			ast.Inspect(f.Body, m.visit)
		}
	}
	return m.list
}

func (m *mutator) code(n ast.Node) string {
	return string(m.source[m.file.Offset(n.Pos()):m.file.Offset(n.End())])
}

// add replaces n with text. The mutant is named after the code of shown.
func (m *mutator) add(kind string, shown, n ast.Node, text string) {
	code := []rune(strings.Join(strings.Fields(m.code(shown)), " "))
	name := fmt.Sprintf("%s %s: %s", m.prefix, kind, string(code[:min(len(code), 60)]))
	if m.seen[name]++; m.seen[name] > 1 {
		name += fmt.Sprintf(" (%d)", m.seen[name])
	}
	m.list = append(m.list, mutant{name, m.file.Line(n.Pos()), m.file.Offset(n.Pos()), m.file.Offset(n.End()), text, m.body})
}

// visit leaves dropped code in place but without effect, so that its variables stay in use.
func (m *mutator) visit(node ast.Node) bool {
	switch n := node.(type) {
	case *ast.Ident:
		m.swap(n)
	case *ast.BinaryExpr:
		m.binary(n)
	case *ast.UnaryExpr:
		if n.Op == token.SUB || n.Op == token.NOT {
			m.add("flip", n, n, m.code(n.X))
		}
	case *ast.CallExpr:
		if len(n.Args) == 1 && rounding.MatchString(m.code(n.Fun)) {
			m.add("unround", n, n, "("+m.code(n.Args[0])+")")
		}
		if name := m.code(n.Fun); name == "fmt.Errorf" || name == "fmt.Sprintf" || name == "panic" || name == "make" {
			return false // wording and sizes prove nothing
		}
	case *ast.AssignStmt:
		if op := flipped[n.Tok]; op != "" {
			m.add("flip", n, n, m.code(n.Lhs[0])+op+m.code(n.Rhs[0]))
		}
		if n.Tok != token.DEFINE {
			m.add("drop", n, n, "if false {"+m.code(n)+"}")
		}
	case *ast.ExprStmt:
		m.add("drop", n, n, "if false {"+m.code(n)+"}")
	case *ast.IfStmt:
		if cond := m.code(n.Cond); cond != "err != nil" {
			m.add("skip", n.Cond, n.Cond, "false && ("+cond+")")
		} else {
			if n.Init != nil {
				ast.Inspect(n.Init, m.visit)
			}
			return n.Else != nil
		}
	}
	return true
}

func (m *mutator) swap(n *ast.Ident) {
	other := word.ReplaceAllStringFunc(strings.Replace(n.Name, "DownToZero", "Down", 1), func(w string) string {
		if opposite := opposites[w]; opposite != "" {
			return opposite
		}
		return w
	})
	if other != n.Name {
		m.add("swap", n, n, other)
	} else if other := flippedMethods[n.Name]; other != "" {
		m.add("flip", n, n, other)
	} else if n.Name == "side" {
		m.add("swap", n, n, "side.Other()")
	} else if n.Name == "Around" {
		m.add("unround", n, n, "Exact")
	}
}

func (m *mutator) binary(n *ast.BinaryExpr) {
	if op := flipped[n.Op]; op != "" {
		m.add("flip", n, n, m.code(n.X)+" "+op+" "+m.code(n.Y))
	}
	neutral := map[token.Token]string{token.ADD: "0 *", token.SUB: "0 *", token.LOR: "false &&", token.LAND: "true ||"}[n.Op]
	for _, term := range []ast.Expr{n.X, n.Y} {
		if chain, ok := term.(*ast.BinaryExpr); neutral != "" && !(ok && chain.Op == n.Op) {
			m.add("drop", term, term, "("+neutral+" ("+m.code(term)+"))")
		}
	}
}
