package source

import (
	"fmt"
	"time"
)

// swapEvidence finds the trace of a spreadsheet that expected the other order of day and month:
// it made wrong dates of those with a day up to 12, and left the rest as text.
type swapEvidence struct {
	// swappable is the first converted date that would be another with day and month exchanged.
	swappable *Fault
	// textRow is the first row whose text depends on the order, or 0.
	textRow int64
	// cells is true if the converted dates are date cells, and not text that starts with the year.
	cells bool
	// A converted date with a day past 12, or a text that fits both orders, speaks against a swap.
	lateConverted, earlyText bool
}

const monthsPerYear = 12

func (s *swapEvidence) addCertain(seconds int64, cell bool, table Table) {
	if s.lateConverted && (s.swappable != nil || !cell) {
		return
	}
	s.cells = s.cells || cell
	switch _, month, day := time.Unix(seconds, 0).UTC().Date(); {
	case day > monthsPerYear:
		s.lateConverted = true
	case day != int(month) && s.swappable == nil:
		s.swappable = &Fault{File: table.Name(), Row: table.Row()}
	}
}

func (s *swapEvidence) addText(date Date, table Table) {
	if date.agrees(allOrders) {
		s.addCertain(date.seconds[yearFirst]+date.offset, false, table)
		return
	}
	if s.textRow == 0 {
		s.textRow = table.Row()
	}
	s.earlyText = s.earlyText || date.seconds[dayFirst] != noTime && date.seconds[monthFirst] != noTime
}

// Swapped returns a doubt about the column's dates, or nil. It quotes none.
// The swap is plain if just those dates were converted that could be.
func (d *Dates) Swapped(column string) (doubt *Fault, plain bool) {
	s := d.swaps
	plain = !s.lateConverted && !s.earlyText
	if s.swappable == nil || s.textRow == 0 || !plain && !s.cells {
		return nil, false
	}
	form := "dates that start with the year"
	if s.cells {
		form = "date cells"
	}
	return &Fault{File: s.swappable.File, Row: s.swappable.Row, Column: column, Cause: fmt.Sprintf(
		"the column mixes %s with text such as 31/03/2025 (row %d), so a spreadsheet may have swapped day and month wherever it could; "+
			"import it again with the column as text, or write every date like 2025-03-31", form, s.textRow)}, plain
}
