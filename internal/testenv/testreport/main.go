// Command testreport reads the output of "go test -json" and prints each
// package's result, the output of what failed, and what was skipped and why.
// With CI set, a skip for want of a database, browser or runtime is a failure.
package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
)

// requiredPart matches the reason for a skip that CI must not allow.
var requiredPart = regexp.MustCompile(`(?i)postgres|mariadb|mysql|duckdb|chrom|browser|onnx ?runtime|runtime install`)

// event is a line of "go test -json".
type event struct {
	Action, Package, Test, Output string
}

type report struct {
	out io.Writer
	ci  bool
	// running has the output of each unfinished test, by package and test. A package's own is under "".
	running                 map[string]map[string][]string
	passed, failed, skipped int
	// skips has the names of the skipped tests, by reason.
	skips map[string][]string
}

func main() {
	if !summarise(os.Stdin, os.Stdout, os.Getenv("CI") != "") {
		os.Exit(1)
	}
}

// summarise reports whether tests ran and none failed.
func summarise(in io.Reader, out io.Writer, ci bool) bool {
	r := &report{out: out, ci: ci, running: map[string]map[string][]string{}, skips: map[string][]string{}}
	lines := bufio.NewScanner(in)
	lines.Buffer(nil, 1<<24)
	for lines.Scan() {
		var e event
		if json.Unmarshal(lines.Bytes(), &e) != nil {
			fmt.Fprintln(out, lines.Text())
			continue
		}
		r.add(e)
	}
	if err := lines.Err(); err != nil {
		fmt.Fprintln(out, "testreport:", err)
		r.failed++
	}
	for _, reason := range slices.Sorted(maps.Keys(r.skips)) {
		fmt.Fprintf(out, "\nSkipped: %s\n    %s\n", reason, strings.Join(r.skips[reason], "\n    "))
	}
	fmt.Fprintf(out, "\n%d passed, %d failed, %d skipped\n", r.passed, r.failed, r.skipped)
	return r.failed == 0 && r.passed > 0
}

func (r *report) add(e event) {
	switch e.Action {
	case "build-output":
		fmt.Fprint(r.out, e.Output)
	case "output":
		if r.running[e.Package] == nil {
			r.running[e.Package] = map[string][]string{}
		}
		if !strings.HasPrefix(e.Output, "=== ") {
			r.running[e.Package][e.Test] = append(r.running[e.Package][e.Test], e.Output)
		}
	case "pass", "fail", "skip":
		if e.Test == "" {
			r.endPackage(e)
		} else {
			r.endTest(e)
		}
	}
}

func (r *report) endTest(e event) {
	output := r.running[e.Package][e.Test]
	delete(r.running[e.Package], e.Test)
	switch e.Action {
	case "pass":
		r.passed++
	case "fail":
		r.failed++
		fmt.Fprint(r.out, strings.Join(output, ""))
	case "skip":
		reason := skipReason(output)
		if r.ci && requiredPart.MatchString(reason) {
			r.failed++
			fmt.Fprintf(r.out, "--- FAIL: %s must not skip in CI: %s\n", e.Test, reason)
			return
		}
		r.skipped++
		r.skips[reason] = append(r.skips[reason], e.Package+" "+e.Test)
	}
}

func (r *report) endPackage(e event) {
	outputs := r.running[e.Package]
	delete(r.running, e.Package)
	own := outputs[""]
	if e.Action == "pass" && len(own) > 0 {
		fmt.Fprint(r.out, own[len(own)-1])
	}
	if e.Action == "fail" {
		// A panic or a time-out leaves tests unfinished, with the cause in their output.
		for _, test := range slices.Backward(slices.Sorted(maps.Keys(outputs))) {
			fmt.Fprint(r.out, strings.Join(outputs[test], ""))
		}
		r.failed = max(r.failed, 1)
	}
}

var logPrefix = regexp.MustCompile(`^\s+\S+\.go:\d+: `)

// skipReason is the first line of a test's last message.
func skipReason(output []string) string {
	for _, line := range slices.Backward(output) {
		if prefix := logPrefix.FindString(line); prefix != "" {
			return strings.TrimSpace(line[len(prefix):])
		}
	}
	return "no reason given"
}
