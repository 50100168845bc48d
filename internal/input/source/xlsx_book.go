package source

import "path"

// workbook is the parts of an xlsx file that its sheets share. It is read here
// and not by excelize, whose stream of rows drops each cell's type and takes a
// sheet that is cut short for a whole one.
type workbook struct {
	*archive
	sheets   []worksheet
	date1904 bool
	// uncalculated is true if the writer asks for every formula to be calculated on opening.
	uncalculated bool
	strings      sharedStrings
	// formats is indexed by a cell's style.
	formats []*numberFormat
	// headers holds what findHeader found, by part.
	headers map[string]headerGuess
}

type worksheet struct {
	name, part string
	hidden     bool
}

func readWorkbook(in *input) (*workbook, error) {
	parts, err := openArchive(in)
	if err != nil {
		return nil, err
	}
	b := &workbook{archive: parts, headers: map[string]headerGuess{}}
	main, err := b.mainPart()
	if err != nil {
		return nil, err
	}
	relations, err := b.relations(main)
	if err != nil {
		return nil, err
	}
	if len(relations) == 0 {
		return nil, errDamaged
	}
	sheetParts, shared := map[string]string{}, map[string]string{}
	for _, r := range relations {
		if r.kind == "worksheet" {
			sheetParts[r.id] = r.target
		} else {
			shared[r.kind] = r.target
		}
	}
	if part, found := shared["sharedStrings"]; found {
		if err := b.readStrings(part); err != nil {
			return nil, err
		}
	}
	if part, found := shared["styles"]; found {
		if err := b.readStyles(part); err != nil {
			return nil, err
		}
	}
	return b, b.readSheets(main, sheetParts)
}

// mainPart returns the part that lists the sheets, which the format lets a writer put anywhere.
func (b *workbook) mainPart() (string, error) {
	relations, err := b.relations("")
	if err != nil {
		return "", err
	}
	main := "xl/workbook.xml"
	for _, r := range relations {
		if r.kind == "officeDocument" && b.part(r.target) != nil {
			main = r.target
		}
	}
	for part, cause := range foreignArchives {
		if b.part(part) != nil && (b.part(main) == nil || partKey(main) == part) {
			return "", Faultf(b.in.name, "%s", cause)
		}
	}
	if b.part(main) == nil || path.Ext(main) == ".bin" {
		return "", Faultf(b.in.name, "it is a zip archive but no xlsx workbook; unpack it, or save it as .xlsx or CSV")
	}
	return main, nil
}

func (b *workbook) readSheets(main string, parts map[string]string) error {
	return b.eachTag(main, func(m *markup) error {
		switch {
		case m.opens("workbookPr") && m.depth == 2:
			b.date1904 = m.flag("date1904")
		case m.opens("calcPr"):
			completed := m.rawAttribute("calcCompleted")
			b.uncalculated = m.flag("fullCalcOnLoad") || completed != nil && !isTrue(completed)
		case m.opens("sheet"):
			if part, found := parts[m.attribute("id")]; found {
				state := m.attribute("state")
				b.sheets = append(b.sheets, worksheet{m.attribute("name"), part, state != "" && state != "visible"})
				delete(parts, m.attribute("id"))
			}
			return b.hold(recordBytes + len(m.content))
		}
		return nil
	})
}
