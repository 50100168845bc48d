// Package onnxtest guards tests that need ONNX Runtime.
package onnxtest

import (
	"os"
	"testing"

	"github.com/matchaudit/matchaudit/internal/onnxrt"
)

// Require returns the library's path. Without a library it skips the test, or
// fails it if the CI variable is set.
func Require(t testing.TB) string {
	t.Helper()
	library, err := onnxrt.Find("")
	if err != nil {
		if os.Getenv("CI") != "" {
			t.Fatal(err)
		}
		t.Skip(err)
	}
	return library
}
