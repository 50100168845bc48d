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

	// Past freeUnpackedBytes, gzip and xlsx may unpack to maxPackingRatio times their size.
	freeUnpackedBytes = 64 << 20
	maxPackingRatio   = 200

	// smallFileBytes is the size up to which a packed file is tested whole before its rows are used.
	smallFileBytes = 1 << 20

	// maxTitleRows is how many rows with text may come before the header.
	maxTitleRows = 50
)

// checkUnpacked refuses data that unpack past the limits.
func checkUnpacked(name string, packed, unpacked uint64) error {
	switch {
	case unpacked > MaxUnpackedBytes:
		return Faultf(name, "it unpacks to more than the limit of %d GiB", MaxUnpackedBytes>>30)
	case unpacked > freeUnpackedBytes && unpacked/maxPackingRatio > packed:
		return Faultf(name, "it unpacks to more than the limit of %d times its size; save it as plain CSV", maxPackingRatio)
	default:
		return nil
	}
}

func tooManyColumns(name string) error {
	return Faultf(name, "it has more than the limit of %d columns", MaxColumns)
}
