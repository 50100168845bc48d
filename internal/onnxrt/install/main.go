// Command install puts ONNX Runtime in the user's cache, unless a library can
// be found already, and prints its path. It spares `make test` a build of the
// whole product.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"

	"github.com/matchaudit/matchaudit/internal/onnxrt"
)

func main() {
	library, err := onnxrt.Find("")
	if err != nil && os.Getenv(onnxrt.LibraryVariable) == "" {
		ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
		library, err = onnxrt.Install(ctx)
		stop()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	fmt.Println(library)
}
