package joint

import (
	"encoding/json"
	"fmt"

	"github.com/matchaudit/matchaudit/internal/fault"
)

// ErrFormat marks bytes that are not a model that this program can use.
var ErrFormat = fault.Permanent("unreadable model")

// Header begins every stored model, which is a JSON object. The tags of all its parts
// are the stored format: a field may be renamed, and its tag may not.
type Header struct {
	Format  string `json:"Format"`
	Version int    `json:"Version"`
}

// Decode reads a stored model of the header's format, up to its version. After an error, into is unchanged.
func Decode[Stored interface{ Valid() bool }](data []byte, want Header, into *Stored) error {
	var got Header
	switch err := json.Unmarshal(data, &got); {
	case err != nil || got.Format != want.Format || got.Version < 1:
		return fmt.Errorf("%w: it is not a whole %s file", ErrFormat, want.Format)
	case got.Version > want.Version:
		return fmt.Errorf("%w: it has format version %d, and this program reads up to %d; upgrade matchaudit",
			ErrFormat, got.Version, want.Version)
	}
	var stored Stored
	if json.Unmarshal(data, &stored) != nil || !stored.Valid() {
		return fmt.Errorf("%w: the %s file is damaged", ErrFormat, want.Format)
	}
	*into = stored
	return nil
}
