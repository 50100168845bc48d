//go:build !linux

package testenv

import "os/exec"

// account is who a server runs as: outside Linux, always the test's own user.
type account struct{}

func serverAccount() (account, error) { return account{}, nil }

func (account) own(string) error { return nil }

func (account) adopt(*exec.Cmd) {}
