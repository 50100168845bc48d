package source

import (
	"cmp"
	"errors"
	"io"
	"slices"
)

// survey is what must be known of a sheet before its first row can be read rightly.
type survey struct {
	// merged holds the ranges below the header, from the top down.
	merged []cellRange
	// totals holds the rows that Excel tables mark as their totals.
	totals []cellRange
	// calculated marks the columns in which some formula has a value that no writer uses as a placeholder.
	calculated []bool
}

// survey goes through a whole sheet, and so finds any damage before a row is used.
func (b *workbook) survey(sheet worksheet, header headerGuess) (*survey, error) {
	s := &survey{calculated: make([]bool, len(header.names))}
	rows, err := b.openRows(sheet)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.part.Close() }()
	rows.onMerge = func(merged cellRange) error {
		if merged.top <= header.row || merged.left < 0 || merged.left >= len(header.names) || merged.right < merged.left {
			return nil
		}
		merged.right = min(merged.right, len(header.names)-1)
		s.merged = append(s.merged, merged)
		return b.hold(64 + merged.right - merged.left)
	}
	for err = rows.next(); err == nil; err = rows.next() {
		for i := range rows.stored {
			cell := &rows.stored[i]
			if cell.formula && rows.row > header.row && cell.column < len(s.calculated) && !cell.mayBePlaceholder() {
				s.calculated[cell.column] = true
			}
		}
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	}
	slices.SortFunc(s.merged, func(a, b cellRange) int { return cmp.Compare(a.top, b.top) })
	s.totals, err = b.totalsRows(sheet)
	return s, err
}

// mayBePlaceholder is true of what libraries save for a formula that they cannot calculate.
func (c *storedCell) mayBePlaceholder() bool {
	return len(c.value) == 0 || c.kind != storedShared && (string(c.value) == "0" || string(c.value) == "0.0")
}

func (b *workbook) totalsRows(sheet worksheet) (totals []cellRange, err error) {
	relations, err := b.relations(sheet.part)
	if err != nil {
		return nil, err
	}
	for _, r := range relations {
		if part := b.part(r.target); r.kind != "table" || part == nil || b.opened[part] {
			continue
		}
		err := b.eachTag(r.target, func(m *markup) error {
			if m.depth == 1 && len(totals) < MaxColumns && wholeNumber(m.rawAttribute("totalsRowCount")) > 0 {
				last := parseRange(m.rawAttribute("ref"))
				last.top = last.bottom
				totals = append(totals, last)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	slices.SortFunc(totals, func(a, b cellRange) int { return cmp.Compare(a.top, b.top) })
	return totals, nil
}
