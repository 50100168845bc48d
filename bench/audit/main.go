// Command audit times whole audits by bin/matchaudit, from start to exit, against SciPy's HiGHS.
package main

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"github.com/matchaudit/matchaudit/bench/internal/peer"
	"github.com/matchaudit/matchaudit/internal/api"
)

func main() {
	pools := flag.Int("pools", 5000, "pools in the small history; the large ones have ten times as many")
	generate := flag.String("generate", "", "only write the histories, to this folder")
	flag.Parse()
	peer.Main(func(dir string) (*peer.Table, error) {
		if *generate != "" {
			return nil, writeHistories(*generate, *pools)
		}
		// A child's peak memory starts from its parent's, so the histories are made in another process.
		self, err := os.Executable()
		if err != nil {
			return nil, err
		}
		if out, err := exec.Command(self, "-generate", dir, "-pools", fmt.Sprint(*pools)).CombinedOutput(); err != nil {
			return nil, fmt.Errorf("%w: %s", err, out)
		}
		return compare(dir, *pools)
	})
}

type measure struct {
	seconds, megabytes float64
	result             api.AuditResult
}

// audit returns the median of several audits, each in a new home, so each creates its server's database too.
func audit(dir string, repeats int, file string, flags ...string) (measure, error) {
	all := make([]measure, repeats)
	for i := range all {
		home := filepath.Join(dir, "home")
		command := exec.Command("bin/matchaudit", append([]string{"audit", filepath.Join(dir, file), "--json", "--home", home}, flags...)...)
		start := time.Now()
		out, err := command.Output()
		if err != nil {
			return measure{}, fmt.Errorf("audit of %s: %w", file, err)
		}
		all[i].seconds = time.Since(start).Seconds()
		if usage, ok := command.ProcessState.SysUsage().(*syscall.Rusage); ok {
			all[i].megabytes = float64(usage.Maxrss) * 1024 / 1e6
		}
		if err := json.Unmarshal(out, &all[i].result); err != nil {
			return measure{}, err
		}
		if err := os.RemoveAll(home); err != nil {
			return measure{}, err
		}
	}
	slices.SortFunc(all, func(a, b measure) int { return cmp.Compare(a.seconds, b.seconds) })
	return all[repeats/2], nil
}

func compare(dir string, pools int) (*peer.Table, error) {
	syscall.Sync()
	small, err := audit(dir, 3, smallFile)
	if err != nil {
		return nil, err
	}
	estimated, err := audit(dir, 3, smallFile, "--ignore-truth", "--features", "age,education,region,sex")
	if err != nil {
		return nil, err
	}
	large, err := audit(dir, 1, largeFile)
	if err != nil {
		return nil, err
	}
	scattered, err := audit(dir, 1, scatteredFile)
	if err != nil {
		return nil, err
	}
	if large.result.InputDigest != scattered.result.InputDigest || large.result.Pools != 10*pools {
		return nil, fmt.Errorf("the scattered rows were read as another history")
	}
	perPool, err := timeHiGHS(pools)
	if err != nil {
		return nil, err
	}
	theirs := perPool * float64(pools)
	table := peer.NewTable("A whole audit from Parquet, start to exit", "history", "time", "peak memory", "comparison")
	row := func(name string, m measure, against string) {
		table.Add(fmt.Sprintf(name, m.result.Pools), peer.Seconds(m.seconds), fmt.Sprintf("%.0f MB", m.megabytes), against)
	}
	scaled := func(name string, m measure) {
		row(name, m, peer.Ratio(m.seconds/small.seconds)+" the first row's time")
	}
	row("%d pools", small, fmt.Sprintf("%s faster than HiGHS (%s)", peer.Ratio(theirs/small.seconds), peer.Seconds(theirs)))
	scaled("%d pools, with estimates", estimated)
	scaled("%d pools", large)
	scaled("%d pools, rows scattered", scattered)
	return table, nil
}
