// Package report draws figures and lays out documents. It is handed numbers and words that are ready to show,
// and knows nothing of rigs or the database.
package report
