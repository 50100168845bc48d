package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"

	"github.com/matchaudit/matchaudit/bench/internal/peer"
)

func comparePaper(dir string, pools int) (*peer.Table, error) {
	// A child's peak memory starts from its parent's, so the histories are made in another process.
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	if _, err := output(exec.Command(self, "-generate", dir, "-pools", fmt.Sprint(pools))); err != nil {
		return nil, err
	}
	small, err := audit(binary, dir, repeats, smallFile)
	if err != nil {
		return nil, err
	}
	estimated, err := audit(binary, dir, 3, smallFile, "--ignore-truth", "--features", "age,education,region,sex")
	if err != nil {
		return nil, err
	}
	large, err := audit(binary, dir, 1, largeFile)
	if err != nil {
		return nil, err
	}
	scattered, err := audit(binary, dir, 1, scatteredFile)
	if err != nil {
		return nil, err
	}
	if large.result.InputDigest != scattered.result.InputDigest || large.result.Pools != 10*pools {
		return nil, errors.New("the scattered rows were read as another history")
	}
	perPool, err := timeHiGHS(pools)
	if err != nil {
		return nil, err
	}
	theirs := perPool * float64(pools)
	table := newTable("An audit of the paper's world from Parquet, start to exit")
	small.addTo(table, fmt.Sprintf("%d pools", pools), fmt.Sprintf("%s faster than HiGHS (%s)", peer.Ratio(theirs/small.seconds), peer.Seconds(theirs)))
	estimated.addTo(table, fmt.Sprintf("%d pools, with estimates", pools), estimated.against(small))
	large.addTo(table, fmt.Sprintf("%d pools", 10*pools), large.against(small))
	scattered.addTo(table, fmt.Sprintf("%d pools, rows scattered", 10*pools), scattered.against(small))
	return table, nil
}
