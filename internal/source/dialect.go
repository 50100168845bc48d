package source

// Dialect settles what a file leaves open. A blank setting is worked out from
// the file, or asked for where the file is ambiguous.
type Dialect struct {
	// Encoding names the character set of text files, such as "utf-8", "utf-16" or "windows-1252".
	Encoding string `json:"encoding,omitempty" yaml:"encoding"`
	// Delimiter is one character, or "comma", "semicolon", "tab" or "pipe".
	Delimiter string `json:"delimiter,omitempty" yaml:"delimiter"`
	// Decimal is "." or ",", or "point" or "comma".
	Decimal string `json:"decimal,omitempty" yaml:"decimal"`
	// DateOrder is "dmy", "mdy" or "ymd".
	DateOrder string `json:"date_order,omitempty" yaml:"date_order"`
	// Sheet names the sheet of a workbook that holds the people.
	Sheet string `json:"sheet,omitempty" yaml:"sheet"`
	// Columns maps an agency's headers to ours, as in "Client No": person_id.
	Columns map[string]string `json:"columns,omitempty" yaml:"columns"`
	// Locations maps aliases to a location's name, as in TX: Texas.
	Locations map[string]string `json:"locations,omitempty" yaml:"locations"`
}
