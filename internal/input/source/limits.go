package source

// Limits on one file, well above what agencies bring.
const (
	// MaxRowBytes bounds a row of delimited text.
	MaxRowBytes = 1 << 20
	MaxColumns  = 4096
	// MaxUnpackedBytes bounds a gzip file or a workbook.
	MaxUnpackedBytes = 16 << 30
	// MaxHeldBytes bounds what must be in memory at once: a workbook's strings.
	MaxHeldBytes = 256 << 20

	// Past freeUnpackedBytes, a file may unpack to these multiples of its size.
	freeUnpackedBytes = 64 << 20
	maxGzipRatio      = 200
	maxWorkbookRatio  = 100
	// maxHeldRatio times its size, or smallFileBytes if that is more, is what a workbook may keep in memory.
	maxHeldRatio = 32

	// smallFileBytes is the size up to which a packed file is tested whole before its rows are used.
	smallFileBytes = 1 << 20

	// maxBlankRows bounds a run of blank rows of text. It is twice what a spreadsheet can export.
	maxBlankRows = 1 << 21
	// maxTitleRows is how many rows with text may come before the header.
	maxTitleRows = 50
)

// checkUnpacked refuses data that unpack past the limits.
func checkUnpacked(name string, packed, unpacked, ratio uint64) error {
	switch {
	case unpacked > MaxUnpackedBytes:
		return Faultf(name, "it unpacks to more than the limit of %d GiB", MaxUnpackedBytes>>30)
	case unpacked > freeUnpackedBytes && unpacked/ratio > packed:
		return Faultf(name, "it unpacks to more than the limit of %d times its size; save it as plain CSV", ratio)
	default:
		return nil
	}
}

func tooManyColumns(name string) error {
	return Faultf(name, "it has more than the limit of %d columns", MaxColumns)
}
