package main

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/matchaudit/matchaudit/bench/internal/peer"
)

const releaseCommit = "f8d9cb7"

var agencyFlags = []string{"--features", "age,children,education,language,origin,sex"}

func compareAgency(dir string, cases int, release string) (*peer.Table, error) {
	var err error
	if release == "" {
		release, err = buildRelease(dir)
	}
	if err != nil {
		return nil, err
	}
	programs := []string{binary}
	if release != "" {
		programs = append(programs, release)
	}
	medians, err := auditAgency(programs, dir, cases, manyRuns)
	if err != nil {
		return nil, err
	}
	ours := medians[0]
	table, name := newTable("An audit of five years of an agency from Parquet, start to exit"), fmt.Sprintf("%d cases a year", cases)
	if release == "" {
		ours.addTo(table, name, "")
	} else {
		theirs := medians[1]
		ours.addTo(table, name, peer.Ratio(theirs.seconds/ours.seconds)+" faster than the first release")
		theirs.addTo(table, name+", first release", theirs.against(ours))
	}
	for _, other := range []struct{ cases, repeats int }{{cases / 10, manyRuns}, {cases * 10, fewRuns}} {
		medians, err := auditAgency([]string{binary}, dir, other.cases, other.repeats)
		if err != nil {
			return nil, err
		}
		medians[0].addTo(table, fmt.Sprintf("%d cases a year", other.cases), medians[0].against(ours))
	}
	return table, nil
}

// auditAgency reads the people alone, so capacities are as placed and no quota is replayed.
func auditAgency(programs []string, dir string, cases, repeats int) ([]measure, error) {
	folder := fmt.Sprint("agency-", cases)
	_, err := output(exec.Command(binary, "simulate", "--world", "agency", "--cases", fmt.Sprint(cases),
		"--no-truth", "--format", "parquet", "--out", filepath.Join(dir, folder)))
	if err != nil {
		return nil, err
	}
	var audits []contender
	for _, program := range programs {
		audits = append(audits, audit(program, dir, filepath.Join(folder, "people.parquet"), agencyFlags...))
	}
	return inTurn(repeats, audits...)
}

// buildRelease returns the binary's path, or "" in a checkout that lacks the commit.
func buildRelease(dir string) (string, error) {
	if exec.Command("git", "cat-file", "-e", releaseCommit+"^{commit}").Run() != nil {
		log.Printf("This checkout lacks commit %s. To compare with the first release, name its binary with -release.", releaseCommit)
		return "", nil
	}
	archive, source, built := filepath.Join(dir, "release.tar"), filepath.Join(dir, "release"), filepath.Join(dir, "matchaudit-release")
	if err := os.Mkdir(source, 0o700); err != nil {
		return "", err
	}
	for _, command := range []*exec.Cmd{
		exec.Command("git", "archive", "--output", archive, releaseCommit),
		exec.Command("tar", "-xf", archive, "-C", source),
		exec.Command("go", "-C", source, "build", "-ldflags", "-s -w", "-o", built, "./cmd/matchaudit"),
	} {
		if _, err := output(command); err != nil {
			return "", err
		}
	}
	return built, nil
}
