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
	solves, err := highs(pools)
	if err != nil {
		return nil, err
	}
	short, err := inTurn(manyRuns, audit(binary, dir, smallFile), solves)
	if err != nil {
		return nil, err
	}
	long, err := inTurn(fewRuns,
		audit(binary, dir, smallFile, "--ignore-truth", "--features", "age,education,region,sex"),
		audit(binary, dir, largeFile), audit(binary, dir, scatteredFile))
	if err != nil {
		return nil, err
	}
	small, theirs := short[0], short[1].seconds
	estimated, large, scattered := long[0], long[1], long[2]
	if large.result.InputDigest != scattered.result.InputDigest || large.result.Pools != 10*pools {
		return nil, errors.New("the scattered rows were read as another history")
	}
	table := newTable("An audit of the paper's world from Parquet, start to exit")
	small.addTo(table, fmt.Sprintf("%d pools", pools), fmt.Sprintf("%s faster than HiGHS (%s)", peer.Ratio(theirs/small.seconds), peer.Seconds(theirs)))
	estimated.addTo(table, fmt.Sprintf("%d pools, with estimates", pools), estimated.against(small))
	large.addTo(table, fmt.Sprintf("%d pools", 10*pools), large.against(small))
	scattered.addTo(table, fmt.Sprintf("%d pools, rows scattered", 10*pools), scattered.against(small))
	return table, nil
}
