package fault

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAMarkSurvivesWrappingAndAddsNoWords(t *testing.T) {
	sentinel := BadInput("no such model")
	err := errors.Join(fmt.Errorf("loading: %w", sentinel))
	assert.EqualError(t, err, "loading: no such model")
	assert.ErrorIs(t, err, sentinel)
	assert.NotErrorIs(t, err, BadInput("no such model"))
	assert.True(t, IsBadInput(err))
	assert.False(t, IsPermanent(err))
}

func TestOnlyMarkedAndSystemFaultsArePermanent(t *testing.T) {
	damaged := Permanent("damaged: %w", io.ErrUnexpectedEOF)
	assert.True(t, IsPermanent(damaged))
	assert.ErrorIs(t, damaged, io.ErrUnexpectedEOF)
	assert.True(t, IsPermanent(&fs.PathError{Op: "write", Err: syscall.ENOSPC}))
	assert.False(t, IsPermanent(syscall.ECONNRESET))
	assert.False(t, IsBadInput(damaged))
}
