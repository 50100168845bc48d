// Package fault sorts errors by who can mend them, which decides retries and exit codes.
package fault

import (
	"errors"
	"io/fs"
	"slices"
	"syscall"

	"github.com/matchaudit/matchaudit/harm"
	"github.com/matchaudit/matchaudit/internal/config"
	"github.com/matchaudit/matchaudit/internal/input/source"
	"github.com/matchaudit/matchaudit/internal/onnxrt"
	"github.com/matchaudit/matchaudit/internal/output/sheet"
	"github.com/matchaudit/matchaudit/internal/results"
	"github.com/matchaudit/matchaudit/internal/storage/registry"
	"github.com/matchaudit/matchaudit/internal/storage/store"
	"github.com/matchaudit/matchaudit/internal/warehouse"
	"github.com/matchaudit/matchaudit/models/calibrated"
	"github.com/matchaudit/matchaudit/models/estimate"
	"github.com/matchaudit/matchaudit/models/transformer"
	schemas "github.com/matchaudit/matchaudit/parquet-schemas"
	"github.com/matchaudit/matchaudit/pool"
	"github.com/matchaudit/matchaudit/simulate"
	"github.com/matchaudit/matchaudit/solver"
)

var badInput = []error{
	source.ErrBadInput, pool.ErrInvalid, config.ErrInvalid, store.ErrLocation, sheet.ErrFormat, sheet.ErrTooLarge,
	solver.ErrInfeasible, solver.ErrRange, simulate.ErrSettings, transformer.ErrSettings, transformer.ErrPool,
	estimate.ErrTooFewOutcomes, estimate.ErrLocations, estimate.ErrFeature, calibrated.ErrLimit, calibrated.ErrProposal,
	registry.ErrUnknown, registry.ErrUnsuited, results.ErrUnknownRun, results.ErrUnknownTable, onnxrt.ErrDevice, onnxrt.ErrArchive,
}

var lasting = []error{
	warehouse.ErrPermanent, syscall.ENOSPC, syscall.EDQUOT, syscall.EFBIG, syscall.EROFS, syscall.ENOTDIR, fs.ErrPermission,
	store.ErrNewerFormat, schemas.ErrNewerFormat, schemas.ErrOtherTable, estimate.ErrFormat, transformer.ErrFormat, harm.ErrFormat,
	onnxrt.ErrMissing, onnxrt.ErrLoad, onnxrt.ErrNoCUDA, transformer.ErrDiverged, transformer.ErrMismatch,
	solver.ErrUnverified, harm.ErrInput, harm.ErrMismatch,
}

func among(kinds []error, err error) bool {
	return slices.ContainsFunc(kinds, func(kind error) bool { return errors.Is(err, kind) })
}

// IsBadInput reports whether the data or the settings are at fault.
func IsBadInput(err error) bool { return among(badInput, err) }

// IsLasting reports whether, with good input, the fault stays until a person mends it.
func IsLasting(err error) bool { return among(lasting, err) }
