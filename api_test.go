package takt_test

import (
	"fmt"
	"go/types"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/taktsim/takt/test/promise"
)

const module = "github.com/taktsim/takt"

// parameterName is no part of a promise.
var parameterName = regexp.MustCompile(`(\(|, )[a-z_]\w* `)

func TestTheGoAPIIsAsRecorded(t *testing.T) {
	if testing.Short() {
		t.Skip("compiles every package")
	}
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes}, "./...")
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatal("cannot load the packages", err)
	}
	var lines []string
	for _, p := range loaded {
		if p.Name == "main" || slices.Contains(strings.Split(p.PkgPath, "/"), "internal") || strings.HasPrefix(p.PkgPath, module+"/test/") {
			continue
		}
		for _, name := range p.Types.Scope().Names() {
			for _, line := range describe(p.Types.Scope().Lookup(name)) {
				lines = append(lines, strings.TrimPrefix(p.PkgPath, module+"/")+": "+parameterName.ReplaceAllString(line, "$1"))
			}
		}
	}
	promise.Keep(t, "api/go.txt", lines)
}

// describe has a line for an exported name, and one for each exported field and method of a type.
func describe(object types.Object) (lines []string) {
	if !object.Exported() {
		return nil
	}
	qualify := func(p *types.Package) string {
		if p == object.Pkg() {
			return ""
		}
		return p.Name()
	}
	name, line := object.Name(), types.ObjectString(object, qualify)
	if constant, isConstant := object.(*types.Const); isConstant {
		return []string{line + " = " + constant.Val().ExactString()}
	} else if _, isType := object.(*types.TypeName); !isType {
		return []string{line}
	}
	line, _, _ = strings.Cut(line, "{")
	lines = append(lines, line)
	if fields, isStruct := object.Type().Underlying().(*types.Struct); isStruct {
		for i := range fields.NumFields() {
			if f := fields.Field(i); f.Exported() {
				lines = append(lines, strings.TrimSpace(fmt.Sprintf("field %s.%s %s %s", name, f.Name(), types.TypeString(f.Type(), qualify), fields.Tag(i))))
			}
		}
	}
	receiver := object.Type()
	if !types.IsInterface(receiver) {
		receiver = types.NewPointer(receiver)
	}
	for method := range types.NewMethodSet(receiver).Methods() {
		if method.Obj().Exported() {
			lines = append(lines, fmt.Sprintf("method %s.%s%s", name, method.Obj().Name(), strings.TrimPrefix(types.TypeString(method.Type(), qualify), "func")))
		}
	}
	return lines
}
