package sheet

import (
	"fmt"
	"time"

	"slurrylab/units"
)

// Options say what a reader is to look for, and settle what a file leaves open.
type Options struct {
	// Expect lists the names that mean something to the caller. A header matches one whatever its case and spacing.
	Expect []Expected
	// Maps rename columns and give them units.
	Maps []Map
	// Repeatable lists the names that several columns may be mapped to.
	Repeatable []string
	// Where keeps only the rows that meet every condition.
	Where []Condition
	// Skip, if set, is told of each row that cannot be read, and the row is left out. Otherwise it is an error.
	Skip func(*Error)

	// Sheet names the worksheet of a workbook.
	Sheet string
	// Decimal is '.' or ',', or 0 to tell from the numbers.
	Decimal byte
	// Dates is "dmy" or "mdy", or empty to tell from the dates.
	Dates string
	// Interval, if set, is the time between the rows of a log that has no time column.
	Interval time.Duration
}

// Expected is a column that the caller knows.
type Expected struct {
	Name string
	Type Type
	// Exact says that only a header of this very case matches, as it must where D and d are two things.
	Exact bool
	// Dimension is what a Number must measure, if Checked.
	Dimension units.Dimension
	Checked   bool
	// Unit stands for one that the file does not give.
	Unit units.Unit
	// Field is the column's place, from 1, in a capture with no header.
	Field int
}

// A Type says what a column holds.
type Type uint8

// The types.
const (
	Text        Type = iota
	Number           // with its uncertainty, from the cell or from a u(name) column
	Time             // what makes the rows samples
	Uncertainty      // of another column, into whose cells it is read
	SharedPart       // u_shared(name), from an export; it is not read
	Ignored
)

func (t Type) String() string {
	return [...]string{"label", "number", "time", "uncertainty", "shared uncertainty", "ignored"}[t]
}

// An Error is a fault at a place in a file.
type Error struct {
	File string
	// Line counts from 1, and is 0 for the file as a whole. Column is a header, or empty.
	Line   int
	Column string
	Cause  string
}

func (e *Error) Error() string {
	place := e.File
	if e.Line > 0 {
		place += fmt.Sprintf(", line %d", e.Line)
	}
	if e.Column != "" {
		place += fmt.Sprintf(", column %q", e.Column)
	}
	return place + ": " + e.Cause
}

func faultAt(line int, column, format string, args ...any) *Error {
	return &Error{Line: line, Column: column, Cause: fmt.Sprintf(format, args...)}
}

// clip shortens a cell for a message.
func clip(text string) string {
	const most = 60
	if runes := []rune(text); len(runes) > most {
		return string(runes[:most]) + "…"
	}
	return text
}
