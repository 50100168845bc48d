// Command apidiff fails if the module in the working directory breaks the API in any of the
// files that it is given. Given none, it prints the module's API in the form of those files.
package main

import (
	"errors"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"log"
	"os"
	"os/exec"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
)

// mayChange starts the one finding that is no break: a format's version is there to be raised.
const mayChange = "Parquet_schemas_FormatVersion: value changed"

func main() {
	log.SetFlags(0)
	if err := run(os.Args[1:], os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(releases []string, out io.Writer) error {
	module, exported, compiled, err := load()
	if err != nil {
		return err
	}
	source, err := describe(module, exported, compiled)
	if err != nil {
		return err
	}
	if len(releases) == 0 {
		_, err := io.WriteString(out, source)
		return err
	}
	current, err := parse("the current API", source, compiled)
	if err != nil {
		return err
	}
	var breaks []error
	for _, path := range releases {
		released, err := parse(path, nil, compiled)
		if err != nil {
			return err
		}
		for _, change := range apidiff.Changes(released, current).Changes {
			if !change.Compatible && !strings.HasPrefix(change.Message, mayChange) {
				breaks = append(breaks, fmt.Errorf("%s: broken: %s", path, change.Message))
			}
		}
	}
	return errors.Join(breaks...)
}

// load returns the module's path, the packages that others can import, and the compiler's types.
func load() (module string, exported []string, compiled types.Importer, err error) {
	list := func(args ...string) string {
		command := exec.Command("go", append([]string{"list"}, args...)...)
		command.Stderr = os.Stderr
		output, failure := command.Output()
		err = errors.Join(err, failure)
		return strings.TrimSpace(string(output))
	}
	module = list("-m")
	exported = strings.Fields(list("-f", `{{if and .GoFiles (ne .Name "main")}}{{.ImportPath}}{{end}}`, "./..."))
	exported = slices.DeleteFunc(exported, isInternal)
	files := map[string]string{}
	for line := range strings.Lines(list(append([]string{"-deps", "-export", "-f", "{{.ImportPath}} {{.Export}}"}, exported...)...)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		files[path] = file
	}
	open := func(path string) (io.ReadCloser, error) { return os.Open(files[path]) }
	return module, exported, importer.ForCompiler(token.NewFileSet(), "gc", open), err
}

// parse type-checks a description, which it reads from path if source is nil. apidiff compares
// tags only in unnamed structs, so each field's type is wrapped in one that carries its tag.
func parse(path string, source any, compiled types.Importer) (*types.Package, error) {
	positions := token.NewFileSet()
	file, err := parser.ParseFile(positions, path, source, 0)
	if err != nil {
		return nil, err
	}
	for _, node := range slices.Collect(ast.Preorder(file)) {
		if function, ok := node.(*ast.FuncDecl); ok {
			function.Body = &ast.BlockStmt{} // A generic function must have one.
		}
		if structure, ok := node.(*ast.StructType); ok {
			for _, field := range structure.Fields.List {
				tagged := *field
				field.Type = &ast.StructType{Fields: &ast.FieldList{List: []*ast.Field{&tagged}}}
			}
		}
	}
	checker := types.Config{Importer: compiled, IgnoreFuncBodies: true}
	return checker.Check("api", positions, []*ast.File{file}, nil)
}
