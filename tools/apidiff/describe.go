package main

import (
	"errors"
	"fmt"
	"go/constant"
	"go/format"
	"go/types"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// ourName matches a name from the module, as the qualifier in describe marks it.
var ourName = regexp.MustCompile(`«([^»]+)»\.(\w+)`)

func isInternal(path string) bool { return strings.Contains(path+"/", "/internal/") }

// describe declares the exported names, and every type of the module that they reach, in one Go file.
// apidiff follows a type only within a package, where it may be renamed: so an internal type may move.
// harm.Tally becomes Harm_Tally, and a name that others cannot write starts in lower case.
func describe(module string, exported []string, compiled types.Importer) (string, error) {
	imports := map[string]bool{}
	qualify := func(p *types.Package) string {
		if strings.HasPrefix(p.Path(), module+"/") {
			return "«" + p.Path() + "»"
		}
		imports[fmt.Sprintf("import %q\n", p.Path())] = true
		return p.Name()
	}
	var failure error
	scope := func(path string) *types.Scope {
		p, err := compiled.Import(path)
		if err != nil {
			failure = errors.Join(failure, err)
			return types.NewScope(nil, 0, 0, path)
		}
		return p.Scope()
	}
	declarations := map[string]string{}
	var declare func(marked string) string
	declare = func(marked string) string {
		parts := ourName.FindStringSubmatch(marked)
		object := scope(parts[1]).Lookup(parts[2])
		name := strings.NewReplacer(module+"/", "", "/", "_", "-", "_").Replace(parts[1]) + "_" + parts[2]
		if object != nil && object.Exported() && !isInternal(parts[1]) {
			name = strings.ToUpper(name[:1]) + name[1:]
		}
		if _, seen := declarations[name]; !seen && object != nil {
			declarations[name] = ""
			declarations[name] = ourName.ReplaceAllStringFunc(declaration(object, qualify), declare)
		}
		return name
	}
	for _, path := range exported {
		for _, name := range scope(path).Names() {
			if scope(path).Lookup(name).Exported() {
				declare("«" + path + "»." + name)
			}
		}
	}
	source := "// Written by tools/apidiff. Do not edit.\npackage api\n" + strings.Join(slices.Sorted(maps.Keys(imports)), "")
	for _, name := range slices.Sorted(maps.Keys(declarations)) {
		source += declarations[name] + "\n"
	}
	formatted, err := format.Source([]byte(source))
	return string(formatted), errors.Join(failure, err)
}

// declaration returns an object's source, without bodies or unexported members.
func declaration(object types.Object, qualify types.Qualifier) string {
	text := func(t types.Type) string { return types.TypeString(t, qualify) }
	if c, ok := object.(*types.Const); ok {
		value := c.Val().ExactString()
		if c.Val().Kind() == constant.Float {
			value = "1.0 * " + value // An exact value may be a fraction of integers.
		}
		return untyped.ReplaceAllString(types.ObjectString(c, qualify), "") + " = " + value
	}
	named, ok := object.Type().(*types.Named)
	if !ok || named.Obj() != object {
		return types.ObjectString(object, qualify)
	}
	body := text(named.Underlying())
	if structure, ok := named.Underlying().(*types.Struct); ok {
		body = "struct {\n"
		for i := range structure.NumFields() {
			field := structure.Field(i)
			tag := strings.Join(storedTag.FindAllString(structure.Tag(i), -1), " ")
			switch {
			case field.Embedded():
				body += fmt.Sprintf("Embedded_%s %s `%s`\n", field.Name(), text(field.Type()), tag)
			case field.Exported():
				body += fmt.Sprintf("%s %s `%s`\n", field.Name(), text(field.Type()), tag)
			case !types.Comparable(field.Type()) && !strings.Contains(body, notComparable):
				body += notComparable
			}
		}
		body = strings.ReplaceAll(body, " ``", "") + "}"
	}
	// No other program can get a configuration to call methods on. Its fields are the keys of temporal.yaml.
	isConfig := strings.HasSuffix(object.Pkg().Path(), "/internal/config")
	for method := range named.Methods() {
		if method.Exported() && !isConfig {
			receiver := text(method.Signature().Recv().Type())
			body += fmt.Sprintf("\nfunc (%s) %s%s", receiver, method.Name(), strings.TrimPrefix(text(method.Type()), "func"))
		}
	}
	return "type " + text(named) + " " + body
}

const notComparable = "_ func()\n"

var (
	untyped   = regexp.MustCompile(` untyped \w+$`)
	storedTag = regexp.MustCompile(`\b(json|yaml|parquet):"[^"]*"`)
)
