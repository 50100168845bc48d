package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestSummarise(t *testing.T) {
	const pass = `{"Action":"output","Package":"p","Test":"TestA","Output":"    a_test.go:1: chatter\n"}
{"Action":"pass","Package":"p","Test":"TestA"}
`
	ending := func(action, message string) string {
		return pass + `{"Action":"output","Package":"p","Test":"TestB","Output":"    b_test.go:9: ` + message + `\n"}
{"Action":"` + action + `","Package":"p","Test":"TestB"}
`
	}
	for _, c := range []struct {
		name, events string
		ci, ok       bool
		want         string
	}{
		{"pass", pass, true, true, "1 passed, 0 failed, 0 skipped"},
		{"no tests", "", false, false, "0 passed"},
		{"failure", ending("fail", "wrong sum"), false, false, "wrong sum"},
		{"skip", ending("skip", "MariaDB is not installed"), false, true, "Skipped: MariaDB is not installed\n    p TestB"},
		{"skip in CI", ending("skip", "Chromium is not installed"), true, false, "TestB must not skip"},
		{"optional skip in CI", ending("skip", "no sample data"), true, true, "1 skipped"},
		{"time-out", ending("pause", "stuck") + `{"Action":"fail","Package":"p"}`, false, false, "stuck"},
		{"broken build", pass + `{"Action":"build-output","Output":"undefined: x\n"}` + "\n" + `{"Action":"fail","Package":"q"}`, false, false, "undefined: x"},
	} {
		t.Run(c.name, func(t *testing.T) {
			var out strings.Builder
			require.Equal(t, c.ok, summarise(strings.NewReader(c.events), &out, c.ci))
			require.Contains(t, out.String(), c.want)
			require.NotContains(t, out.String(), "chatter")
		})
	}
}
