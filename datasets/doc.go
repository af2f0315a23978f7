// Package datasets is the store: one SQLite file that holds runs, their samples and corrections, and the
// results, fits and calibrations derived from them. All SQL is here; docs/database.md gives the format.
//
// Values come back with the components that they went in with, and their sources keep their identity, so
// results from two runs of one rig are correlated in any process that reads them.
//
// A run never changes once it has ended. A correction is kept beside it, and makes stale whatever was
// derived before: stale results are not returned, and stale fits say that they are.
package datasets
