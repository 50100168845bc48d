// Command matchaudit audits a refugee-to-location matcher for counterfactual harm.
package main

import (
	"os"

	"github.com/matchaudit/matchaudit/cmd/matchaudit/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:])) }
