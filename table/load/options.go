package load

// Options settle what a file leaves ambiguous. The zero value detects everything. Messages name each
// option by the command's flag for it, such as --date-order for DateOrder.
type Options struct {
	// Sheet is the name of a workbook's sheet, or its position from 1.
	Sheet string
	// Separator is the character between cells, or "comma", "semicolon", "tab" or "space". A space
	// stands for any run of blanks.
	Separator string
	// Decimal is the decimal mark: "." or ",", also spelled "point" and "comma".
	Decimal string
	// Encoding is the name of a text encoding, such as "windows-1250" or "shift_jis".
	Encoding string
	// DateOrder is "dmy", "mdy" or "ymd", for dates such as 01/02/03.
	DateOrder string
	// Skip is the number of lines above the header.
	Skip int
	// TextColumns names columns that are factors, whatever their cells look like.
	TextColumns []string
	// Missing lists marks of a missing value beyond the usual ones, such as "-999".
	Missing []string
}
