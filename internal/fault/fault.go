// Package fault marks errors by who can mend them, which decides retries and exit codes.
// An error that is not marked, and wraps none that is, counts as transient.
package fault

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"syscall"
)

// Every marked error matches one of these under errors.Is.
var (
	// ErrBadInput is a fault in the data or the settings.
	ErrBadInput = errors.New("bad input")
	// ErrPermanent is a fault that, with good input, stays until a person mends it.
	ErrPermanent = errors.New("permanent fault")
)

type marked struct {
	error
	kind error
}

func (m *marked) Unwrap() []error { return []error{m.error, m.kind} }

// BadInput is fmt.Errorf for an error that matches ErrBadInput.
func BadInput(format string, args ...any) error {
	return &marked{fmt.Errorf(format, args...), ErrBadInput}
}

// Permanent is fmt.Errorf for an error that matches ErrPermanent.
func Permanent(format string, args ...any) error {
	return &marked{fmt.Errorf(format, args...), ErrPermanent}
}

// ErrDamaged marks stored bytes that are not what was written.
var ErrDamaged = Permanent("damaged")

// Damaged says that something stored cannot be decoded. It does not wrap the cause, whose io.EOF is no clean end.
func Damaged(what string, cause error) error {
	return fmt.Errorf("%s is %w: %s", what, ErrDamaged, cause.Error())
}

// systemFaults are permanent too. They are the operating system's, so they cannot be marked.
var systemFaults = []error{syscall.ENOSPC, syscall.EDQUOT, syscall.EFBIG, syscall.EROFS, syscall.ENOTDIR, fs.ErrPermission}

// IsBadInput reports whether the data or the settings are at fault.
func IsBadInput(err error) bool { return errors.Is(err, ErrBadInput) }

// IsPermanent reports whether a retry is useless although the input may be good.
func IsPermanent(err error) bool {
	return errors.Is(err, ErrPermanent) || slices.ContainsFunc(systemFaults, func(kind error) bool { return errors.Is(err, kind) })
}
