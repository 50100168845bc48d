package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// released is a module in small: files that start at "-- name", with an alias of an internal type.
const released = `
-- go.mod
module example.com/m
go 1.24
-- parquet-schemas/tables.go
package parquetschemas
const FormatVersion = 1
type Row struct{ ID string 'parquet:"id"' }
func Write[R any](rows []R) error { return nil }
-- flows/flows.go
package flows
import "example.com/m/internal/job"
const Name = "audit"
const Level = 0.95
type Input = job.Input
func Start(in Input) {}
func Stop() {}
-- internal/job/job.go
package job
import "time"
type Input struct {
	Run
	Limit Limit 'json:"limit"'
	Plain int
	hidden int
}
type Run struct{ At time.Time }
type Limit struct{ Share float64 'json:"share" yaml:"most"' }
func (Limit) Passed() bool { return false }
func Unreached() {}
`

func writeModule(t *testing.T, files string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for _, file := range strings.Split(strings.ReplaceAll(files, "'", "`"), "\n-- ")[1:] {
		name, content, _ := strings.Cut(file, "\n")
		if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func TestOnlyBreaksFail(t *testing.T) {
	writeModule(t, released)
	var description strings.Builder
	if err := run(nil, &description); err != nil {
		t.Fatal(err)
	}
	baseline := filepath.Join(t.TempDir(), "release.txt")
	if err := os.WriteFile(baseline, []byte(description.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ name, from, to, want string }{
		{"internal package moved", "job", "api", ""},
		{"field added", "Plain int", "Plain, More int", ""},
		{"unexported field removed", "hidden int", "", ""},
		{"unreached function removed", "func Unreached() {}", "", ""},
		{"format version raised", "FormatVersion = 1", "FormatVersion = 2", ""},
		{"function removed", "func Stop() {}", "", "Flows_Stop: removed"},
		{"package moved", "-- flows/", "-- other/flows/", "Flows_Start: removed"},
		{"name changed", `"audit"`, `"check"`, "Flows_Name: value changed"},
		{"fraction changed", "0.95", "0.9", "Flows_Level: value changed"},
		{"aliased field removed", "Plain int", "", "Input.Plain: removed"},
		{"reached field retyped", "Share float64", "Share float32", "Limit.Share: changed"},
		{"reached method removed", "Passed()", "passed()", "Limit.Passed: removed"},
		{"field no longer embedded", "\tRun\n", "\tRun Run\n", "Input.Embedded_Run: removed"},
		{"no longer comparable", "hidden int", "hidden []int", "old is comparable"},
		{"JSON tag changed", `json:"share"`, `json:"part"`, "Limit.Share: changed"},
		{"JSON tag added", "Plain int", `Plain int 'json:"plain"'`, "Input.Plain: changed"},
		{"YAML tag changed", `yaml:"most"`, `yaml:"max"`, "Limit.Share: changed"},
		{"Parquet tag changed", `parquet:"id"`, `parquet:"key"`, "Row.ID: changed"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if !strings.Contains(released, c.from) {
				t.Fatalf("the module has no %q", c.from)
			}
			writeModule(t, strings.ReplaceAll(released, c.from, c.to))
			err := run([]string{baseline}, io.Discard)
			if c.want == "" && err != nil {
				t.Errorf("no break, but got: %v", err)
			}
			if c.want != "" && (err == nil || !strings.Contains(err.Error(), c.want)) {
				t.Errorf("want %q, got: %v", c.want, err)
			}
		})
	}
}
