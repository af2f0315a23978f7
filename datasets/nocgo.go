//go:build !cgo

package datasets

// Without cgo the SQLite driver would build, and then fail when first used. Fail now, and say why.
var _ int = "slurrylab needs cgo for SQLite: install a C compiler and build with CGO_ENABLED=1"
