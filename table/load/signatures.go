package load

import "strings"

// signatureSize is how much of a file tells its format.
const signatureSize = 256

const (
	sasAdvice   = "; export the table as CSV, or convert it with R's haven or with pandas.read_sas"
	spssAdvice  = "; save the table as CSV, or convert it with R's haven or with pandas.read_spss"
	stataAdvice = "a Stata data file (.dta); write the table with export delimited, or convert it with R's haven or with pandas.read_stata"
	rAdvice     = "R data; save the table with write.csv"
	arrowAdvice = "in the Arrow or Feather format; save the table as Parquet or CSV"
)

// unread lists formats that are recognised only to say what to do about them.
var unread = [...]struct{ magic, advice string }{
	{"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password; save it as .xlsx without a password, or as CSV"},
	{"\xfd7zXZ\x00", "packed with xz; unpack it first"},
	{"\x28\xb5\x2f\xfd", "packed with zstd; unpack it first"},
	{"BZh91AY", "packed with bzip2; unpack it first"},
	{"7z\xbc\xaf", "a 7-Zip archive; unpack it first"},
	{"X\n\x00\x00", rAdvice},
	{"RDX2\n", rAdvice},
	{"RDX3\n", rAdvice},
	{"ARROW1\x00", arrowAdvice},
	{"FEA1\x00", arrowAdvice},
	{"PARE\x15", "encrypted Parquet; save the table without encryption"},
	{"HEADER RECORD*******LIB", "a SAS transport file (.xpt)" + sasAdvice},
	{"**COMPRESSED** **COMPRESSED**", "a SAS transport file from PROC CPORT; restore it in SAS, and export the table as CSV"},
	{"\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\xc2\xea\x81", "a SAS data set (.sas7bdat)" + sasAdvice},
	{"$FL2@", "an SPSS data file (.sav)" + spssAdvice},
	{"$FL3@", "an SPSS data file (.zsav)" + spssAdvice},
	{"<stata_dta>", stataAdvice},
	{"SQLite format 3\x00", "an SQLite database; export the table as CSV"},
	{"\x89HDF\r\n", "in the HDF5 format; save the table as Parquet or CSV"},
	{"%PDF-", "a PDF document; save the table as CSV"},
}

// unreadFormat names the format that a file starts like, with advice, or returns "".
func unreadFormat(start string) string {
	for _, format := range unread {
		if strings.HasPrefix(start, format.magic) {
			return format.advice
		}
	}
	switch {
	case strings.Contains(start, "ASCII SPSS PORT FILE"):
		return "an SPSS portable file (.por); open it in SPSS or with R's haven, and save the table as CSV"
	case isOldStata(start):
		return stataAdvice
	}
	return ""
}

// isOldStata knows the files of Stata 12 and before by their version, byte order and file type.
func isOldStata(start string) bool {
	return len(start) > 3 && 102 <= start[0] && start[0] <= 115 && (start[1] == 1 || start[1] == 2) && start[2:4] == "\x01\x00"
}
