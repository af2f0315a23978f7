// Slurrylab records, reduces and fits tests of how solids travel in pipes. Run it with --help.
package main

import (
	"os"

	"slurrylab/internal/cli"
)

func main() { os.Exit(cli.Main()) }
