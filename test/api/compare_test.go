package api_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"
	"testing"

	"github.com/taktsim/takt/test/must"
	"github.com/taktsim/takt/test/promise"
)

// released is a small library whose API is recorded. Blank lines separate its packages.
const released = `
package shop
type Size int
const Large Size = 1
type Box struct{ Size Size; Label string }
func (*Box) Fits(Size) (fits bool) { return false }
type Pair[T any] struct{ First T }
func Wrap(Size) Pair[Box] { return Pair[Box]{} }

package courier
import "shop"
func Ship(box *shop.Box) error { return nil }`

// moved is the same library, after its types have moved and left aliases behind.
const moved = `
package goods
type Size int
const Large Size = 1
type Box struct{ Size Size; Label string }
func (*Box) Fits(Size) bool { return false }
type Pair[T any] struct{ First T }

package shop
import "goods"
type Size = goods.Size
const Large = goods.Large
type Box = goods.Box
type Pair[T any] = goods.Pair[T]
func Wrap(Size) goods.Pair[Box] { return goods.Pair[Box]{} }

package courier
import "goods"
func Ship(parcel *goods.Box) error { return nil }`

// library is packages in the order of their imports.
type library []*types.Package

func (l library) Import(name string) (*types.Package, error) {
	return l[slices.IndexFunc(l, func(p *types.Package) bool { return p.Name() == name })], nil
}

func compile(sources string) library {
	var compiled library
	files := token.NewFileSet()
	for source := range strings.SplitSeq(sources, "\n\n") {
		file := must.Get(parser.ParseFile(files, "", source, 0))
		config := types.Config{Importer: compiled}
		compiled = append(compiled, must.Get(config.Check(module+"/"+file.Name.Name, files, []*ast.File{file}, nil)))
	}
	return compiled
}

func compareWithReleased(sources string) (broken, added []string) {
	current := compile(sources)
	return promise.Compare(describePublic(compile(released)), describePublic(current), findAliases(current).canonical)
}

func TestANameBehindAnAliasIsTheSameName(t *testing.T) {
	broken, added := compareWithReleased(moved)
	if len(broken) > 0 {
		t.Errorf("these count as broken: %q", broken)
	}
	if len(added) == 0 {
		t.Error("the new package does not count as new")
	}
	for _, line := range added {
		if !strings.HasPrefix(line, "goods: ") {
			t.Errorf("this counts as new: %s", line)
		}
	}
}

func TestABreakingChangeIsFoundEvenBehindAnAlias(t *testing.T) {
	for _, change := range []struct{ what, from, to, want string }{
		{"a removed function", "func Ship", "func ship", "courier: func Ship(*shop.Box) error"},
		{"a removed alias", "type Pair[T any] = goods.Pair[T]\n", "", "shop: type Pair[T any] struct"},
		{"a removed method", "Fits", "Holds", "shop: method Box.Fits(Size) (bool)"},
		{"a changed parameter", "*goods.Box", "goods.Box", "courier: func Ship(*shop.Box) error"},
		{"another type as a parameter", "*goods.Box", "*goods.Size", "courier: func Ship(*shop.Box) error"},
		{"a changed result", "bool { return false }", "int { return 0 }", "shop: method Box.Fits(Size) (bool)"},
		{"a removed field", "; Label string", "", "shop: field Box.Label string"},
		{"a changed field", "Size Size;", "Size int;", "shop: field Box.Size Size"},
		{"a changed constant", "Size = 1", "Size = 2", "shop: const Large Size = 1"},
		{"a changed underlying type", "type Size int", "type Size uint", "shop: type Size int"},
		{
			"a copy instead of an alias", "type Box = goods.Box", "type Box goods.Box",
			"courier: func Ship(*shop.Box) error",
		},
	} {
		broken, _ := compareWithReleased(strings.Replace(moved, change.from, change.to, 1))
		if !slices.Contains(broken, change.want) {
			t.Errorf("%s breaks %q, but not %q", change.what, broken, change.want)
		}
	}
}
