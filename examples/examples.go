// Package examples holds an example rig file and a blank sheet for each kind of rig. The program carries
// them, as the templates of `init` and the rigs of `--simulate`.
package examples

import "embed"

// Files holds KIND.toml and KIND.csv for each kind, and further rig files.
//
//go:embed *.toml *.csv
var Files embed.FS
