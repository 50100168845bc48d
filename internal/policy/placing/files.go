package placing

import (
	"errors"
	"slices"

	"github.com/matchaudit/matchaudit/internal/output/sheet"
	"github.com/matchaudit/matchaudit/pool"
)

// files are what Place writes: the placements and, in a trial, the caseworkers' copy.
type files struct {
	columns          []sheet.Column
	out, caseworkers *sheet.Writer
}

// createFiles takes a trial's further columns from the first pool.
func createFiles(options Options, columns []sheet.Column, first *pool.Pool) (*files, error) {
	f := &files{columns: columns}
	var err error
	if options.Trial == nil {
		f.out, err = sheet.Create(options.Out, columns)
		return f, err
	}
	f.out, err = sheet.Create(options.Out, slices.Concat(columns, recordColumns(first)))
	if err != nil {
		return nil, err
	}
	f.caseworkers, err = sheet.Create(CaseworkersFile(options.Out), append(slices.Clone(columns), armColumn))
	if err != nil {
		f.out.Discard()
	}
	return f, err
}

// write adds the row of person i, whom the policy would place at a location.
func (f *files) write(p *pool.Pool, i, location int, row []sheet.Value) error {
	if f.caseworkers == nil {
		return f.out.Write(row...)
	}
	arm := p.People[i].Arm
	if arm == pool.ControlArm {
		row = withheld(row, f.columns)
	}
	return errors.Join(
		f.out.Write(slices.Concat(row, recordValues(p, i, location))...),
		f.caseworkers.Write(append(row, sheet.Text(armNames[arm]))...))
}

// close puts the audit's file in place first, so that no caseworker acts on a draw that was not recorded.
func (f *files) close() error {
	if err := f.out.Close(); err != nil || f.caseworkers == nil {
		return err
	}
	return f.caseworkers.Close()
}

func (f *files) discard() {
	f.out.Discard()
	if f.caseworkers != nil {
		f.caseworkers.Discard()
	}
}
