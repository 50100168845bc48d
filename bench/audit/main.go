// Command audit times whole audits by bin/matchaudit, from start to exit: a large agency's against the
// first release, and the paper's world against SciPy's HiGHS.
package main

import (
	"flag"
	"fmt"

	"github.com/matchaudit/matchaudit/bench/internal/peer"
)

const binary = "bin/matchaudit"

func main() {
	world := flag.String("world", "paper", "paper or agency")
	pools := flag.Int("pools", 5000, "paper: pools in the small history; the large ones have ten times as many")
	cases := flag.Int("cases", 4000, "agency: cases a year in the small history; the large one has ten times as many")
	release := flag.String("release", "", "agency: the first release's binary (default: built from git, if the commit is there)")
	generate := flag.String("generate", "", "paper: only write the histories, to this folder")
	flag.Parse()
	peer.Main(func(dir string) (*peer.Table, error) {
		switch {
		case *generate != "":
			return nil, writeHistories(*generate, *pools)
		case *world == "paper":
			return comparePaper(dir, *pools)
		case *world == "agency":
			return compareAgency(dir, *cases, *release)
		}
		return nil, fmt.Errorf("unknown world %q", *world)
	})
}
