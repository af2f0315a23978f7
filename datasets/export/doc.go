// Package export writes tables to CSV, JSON, .xlsx and Parquet, and bundles them for publication.
//
// A missing number is an empty cell or a null, never zero. A user's text stays text: no spreadsheet takes it
// for a formula. A file appears whole or not at all, and is not overwritten unless that is asked for.
package export
