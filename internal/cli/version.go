package cli

import (
	"context"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"
)

// revision is set by the Makefile, from git.
var revision string

// version returns the revision that the program was built from.
func version() string {
	if revision != "" {
		return revision
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "unknown"
}

func (a *app) version() *cobra.Command {
	return &cobra.Command{
		Use: "version", Short: "Show the revision that this program was built from", Args: takes(0, 0), ValidArgsFunction: cobra.NoFileCompletions,
		RunE: a.does(func(context.Context, []string) error {
			system := runtime.GOOS + "/" + runtime.GOARCH
			return a.answer(struct {
				Version string `json:"version"`
				Go      string `json:"go"`
				System  string `json:"system"`
			}{version(), runtime.Version(), system}, func() { a.out.line("slurrylab %s (%s, %s)", version(), runtime.Version(), system) })
		}),
	}
}
