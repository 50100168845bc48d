package main

import (
	"bytes"
	"cmp"
	"encoding/json"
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

type measure struct {
	seconds, processorSeconds, megabytes float64
	result                               api.AuditResult
}

// audit returns the median of several audits, each in a new home, so each creates its server's database too.
func audit(program, dir string, repeats int, file string, flags ...string) (measure, error) {
	program, err := filepath.Abs(program)
	if err != nil {
		return measure{}, err
	}
	all := make([]measure, repeats)
	for i := range all {
		home := filepath.Join(dir, "home")
		command := exec.Command(program, append([]string{"audit", filepath.Join(dir, file), "--json", "--home", home}, flags...)...)
		command.Dir = dir // Away from the checkout's temporal.yaml.
		syscall.Sync()
		start := time.Now()
		out, err := output(command)
		if err != nil {
			return measure{}, err
		}
		all[i].seconds = time.Since(start).Seconds()
		all[i].processorSeconds = (command.ProcessState.UserTime() + command.ProcessState.SystemTime()).Seconds()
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

func output(command *exec.Cmd) ([]byte, error) {
	var complaint bytes.Buffer
	command.Stderr = &complaint
	out, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w: %s", command, err, &complaint)
	}
	return out, nil
}

func newTable(title string) *peer.Table {
	return peer.NewTable(title, "history", "time", "cores busy", "peak memory", "comparison")
}

func (m measure) addTo(table *peer.Table, name, comparison string) {
	table.Add(name, peer.Seconds(m.seconds), fmt.Sprintf("%.2f", m.processorSeconds/m.seconds), fmt.Sprintf("%.0f MB", m.megabytes), comparison)
}

func (m measure) against(first measure) string {
	return peer.Ratio(m.seconds/first.seconds) + " the first row's time"
}
