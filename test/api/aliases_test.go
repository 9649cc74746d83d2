package api_test

import (
	"go/token"
	"go/types"
	"regexp"
	"strings"
)

// aliases makes a name that is reached through an alias count as the same name.
//
// A type may move to another package if it leaves an alias behind. No program notices, but lines
// change in two ways: signatures may spell the type by its new name, and the line that defined it
// now declares an alias. The record is never edited, so both the recorded and the current lines
// are brought to one canonical form before they are compared. The fields and methods of an alias
// are described like those of any type, so a change to them still shows.
type aliases struct {
	// packageName has the name of the package in each folder.
	packageName map[string]string
	// target has the name that each alias finally stands for. Both are qualified by a package's
	// name, as the record does it.
	target map[string]string
	// declaration has, for the line that each alias would have if it defined its type, the line
	// that it has. Both are in canonical form.
	declaration map[string]string
}

func findAliases(all []*types.Package) *aliases {
	a := &aliases{packageName: map[string]string{}, target: map[string]string{}, declaration: map[string]string{}}
	var found []*types.TypeName
	for _, p := range all {
		a.packageName[folderOf(p)] = p.Name()
		for _, object := range exported(p) {
			if name, isType := object.(*types.TypeName); isType && name.IsAlias() {
				found = append(found, name)
				a.target[p.Name()+"."+name.Name()] = targetOf(name)
			}
		}
	}

	for _, name := range found {
		asAlias := describe(name)[0]
		head, _, _ := strings.Cut(asAlias, " = ")
		asDefinition := head + " " + withoutBody(types.TypeString(name.Type().Underlying(), seenFrom(name.Pkg())))
		a.declaration[a.respell(recordLine(name.Pkg(), asDefinition))] = a.respell(recordLine(name.Pkg(), asAlias))
	}
	return a
}

// targetOf spells the type that an alias stands for. For a generic alias it leaves out the type
// arguments, which follow the name wherever it is used.
func targetOf(name *types.TypeName) string {
	target := types.TypeString(types.Unalias(name.Type()), (*types.Package).Name)
	if alias, ok := name.Type().(*types.Alias); ok && alias.TypeParams().Len() > 0 {
		target, _, _ = strings.Cut(target, "[")
	}
	return target
}

// canonical returns the form in which lines are compared.
func (a *aliases) canonical(line string) string {
	line = a.respell(line)
	if declaration, isAliasNow := a.declaration[line]; isAliasNow {
		return declaration
	}
	return line
}

var (
	// lineParts captures a line's folder, what the line declares, and the rest, which has its type.
	lineParts = regexp.MustCompile(`^(\S+): (\w+ [\w.]+)(.*)$`)
	typeName  = regexp.MustCompile(`\w+(\.\w+)?`)
	// resultList matches results in parentheses, which a single one has only if it is named.
	resultList = regexp.MustCompile(`\) \(([^()]*)\)$`)
)

// respell qualifies the exported names in a line's type, and replaces aliases by their targets.
func (a *aliases) respell(line string) string {
	parts := lineParts.FindStringSubmatch(line)
	if parts == nil {
		return line
	}
	folder, declared, rest := parts[1], parts[2], parts[3]

	ownQualifier := a.packageName[folder] + "."
	rest = typeName.ReplaceAllStringFunc(rest, func(name string) string {
		if token.IsExported(name) && !strings.Contains(name, ".") {
			name = ownQualifier + name
		}
		if target, isAlias := a.target[name]; isAlias {
			return target
		}
		return name
	})
	return folder + ": " + declared + resultList.ReplaceAllString(rest, ") $1")
}
