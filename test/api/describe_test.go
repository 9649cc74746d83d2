package api_test

import (
	"fmt"
	"go/types"
	"regexp"
	"slices"
	"strings"
)

// describePublic returns the lines that api/go.txt should have for these packages.
func describePublic(all []*types.Package) []string {
	var lines []string
	for _, p := range all {
		if !isPublic(p) {
			continue
		}
		for _, object := range exported(p) {
			for _, text := range describe(object) {
				lines = append(lines, recordLine(p, text))
			}
		}
	}
	return lines
}

func isPublic(p *types.Package) bool {
	isInternal := slices.Contains(strings.Split(p.Path(), "/"), "internal")
	isForTests := strings.HasPrefix(p.Path(), module+"/test/")
	return p.Name() != "main" && !isInternal && !isForTests
}

func exported(p *types.Package) []types.Object {
	var objects []types.Object
	for _, name := range p.Scope().Names() {
		if object := p.Scope().Lookup(name); object.Exported() {
			objects = append(objects, object)
		}
	}
	return objects
}

// parameterName matches the name of a parameter or a result, which is no part of a promise.
var parameterName = regexp.MustCompile(`(\(|, )[a-z_]\w* `)

func recordLine(p *types.Package, text string) string {
	return folderOf(p) + ": " + parameterName.ReplaceAllString(text, "$1")
}

func folderOf(p *types.Package) string { return strings.TrimPrefix(p.Path(), module+"/") }

// seenFrom spells names as code in this package would.
func seenFrom(own *types.Package) types.Qualifier {
	return func(p *types.Package) string {
		if p.Path() == own.Path() {
			return ""
		}
		return p.Name()
	}
}

// describe has a line for a name and, if it is a type's, one for each exported field and method.
func describe(object types.Object) []string {
	declaration := types.ObjectString(object, seenFrom(object.Pkg()))
	switch object := object.(type) {
	case *types.Const:
		return []string{declaration + " = " + object.Val().ExactString()}
	case *types.TypeName:
		return slices.Concat([]string{withoutBody(declaration)}, describeFields(object), describeMethods(object))
	default:
		return []string{declaration}
	}
}

// withoutBody cuts the fields from a struct, and the methods from an interface.
func withoutBody(declaration string) string {
	head, _, _ := strings.Cut(declaration, "{")
	return head
}

func describeFields(name *types.TypeName) []string {
	structure, isStruct := name.Type().Underlying().(*types.Struct)
	if !isStruct {
		return nil
	}

	var lines []string
	for i := range structure.NumFields() {
		field := structure.Field(i)
		if field.Exported() {
			fieldType := types.TypeString(field.Type(), seenFrom(name.Pkg()))
			line := fmt.Sprintf("field %s.%s %s %s", name.Name(), field.Name(), fieldType, structure.Tag(i))
			lines = append(lines, strings.TrimSpace(line))
		}
	}
	return lines
}

func describeMethods(name *types.TypeName) []string {
	receiver := name.Type()
	if !types.IsInterface(receiver) {
		receiver = types.NewPointer(receiver)
	}

	var lines []string
	for method := range types.NewMethodSet(receiver).Methods() {
		if method.Obj().Exported() {
			signature := strings.TrimPrefix(types.TypeString(method.Type(), seenFrom(name.Pkg())), "func")
			lines = append(lines, fmt.Sprintf("method %s.%s%s", name.Name(), method.Obj().Name(), signature))
		}
	}
	return lines
}
