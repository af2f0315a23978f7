// Package sheet reads tables as people and loggers really save them: CSV and its kin in any usual encoding,
// .xlsx workbooks, LabVIEW measurement files, Campbell TOA5 files, and terminal captures.
//
// A file gives the same numbers as a clean one would or, where it is truly ambiguous, an error that names
// the line, the cause and the option that settles it. A unit, a decimal mark, or the order of day and month
// is never guessed, and an empty cell is never zero.
//
// Reading streams. The layout is worked out from the first rows, and every later row is held to it.
package sheet

// Limits, set well above real use.
const (
	MaxLineLength = 1 << 20 // bytes
	MaxColumns    = 2000
	// MaxWorkbook is the most bytes that a workbook may unpack to.
	MaxWorkbook = 1 << 30
	// sampleRows is how many rows the layout is worked out from.
	sampleRows = 1000
	// sampleBytes bounds their memory.
	sampleBytes = 8 << 20
)
