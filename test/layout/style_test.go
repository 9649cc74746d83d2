package layout

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path"
	"strings"
	"testing"

	"github.com/taktsim/takt/test/must"
)

// tuckedStatements returns where the head of an if, switch or range does more than declare.
func tuckedStatements(file source) []token.Position {
	positions := token.NewFileSet()
	var tucked []token.Position
	note := func(head ast.Stmt) {
		assignment, isAssignment := head.(*ast.AssignStmt)
		if head != nil && (!isAssignment || assignment.Tok != token.DEFINE) {
			tucked = append(tucked, positions.Position(head.Pos()))
		}
	}
	for node := range ast.Preorder(must.Get(parser.ParseFile(positions, file.path, file.text, 0))) {
		switch n := node.(type) {
		case *ast.IfStmt:
			note(n.Init)
		case *ast.SwitchStmt:
			note(n.Init)
		case *ast.TypeSwitchStmt:
			note(n.Init)
		case *ast.RangeStmt:
			if n.Tok == token.ASSIGN {
				note(n)
			}
		}
	}
	return tucked
}

func TestTheHeadOfAConditionOnlyDeclares(t *testing.T) {
	for _, file := range sources(t, ".go") {
		for _, at := range tuckedStatements(file) {
			t.Errorf("%s: give this statement a line of its own", at)
		}
	}
}

func TestATuckedStatementIsNoticed(t *testing.T) {
	for code, want := range map[string]int{
		"if n++; n > 1 {}":            1,
		"if err = f(); err != nil {}": 1,
		"switch f(); n {}":            1,
		"for _, s.x = range xs {}":    1,
		"if n := f(); n > 1 {}":       0,
		"for _, x := range xs {}":     0,
	} {
		if got := len(tuckedStatements(source{"x.go", "package x; func _() { " + code + " }"})); got != want {
			t.Errorf("%s has %d", code, got)
		}
	}
}

func TestEachPublicPackageHasADocAndARunnableExample(t *testing.T) {
	isPublic, hasDoc, hasExample := map[string]bool{}, map[string]bool{}, map[string]bool{}
	for _, file := range sources(t, ".go") {
		dir := path.Dir(file.path)
		switch {
		case isInAny(dir, users) || isIn(dir, "cmd") || strings.Contains("/"+dir+"/", "/internal/"):
		case file.isTest():
			if strings.Contains(file.text, "\nfunc Example") && strings.Contains(file.text, "// Output:") {
				hasExample[dir] = true
			}
		case path.Base(file.path) == "doc.go":
			hasDoc[dir] = true
		default:
			isPublic[dir] = true
		}
	}
	for dir := range isPublic {
		if !hasDoc[dir] || !hasExample[dir] {
			t.Errorf("%s: has a doc.go: %v; has an example with its output: %v", dir, hasDoc[dir], hasExample[dir])
		}
	}
}
