package cli

import (
	"context"

	"github.com/spf13/cobra"

	"slurrylab/internal/lab"
)

func (a *app) init() *cobra.Command {
	return &cobra.Command{
		Use: "init KIND [DIR]", Short: "Write a commented rig file and a blank sheet", Args: takes(1, 2), ValidArgsFunction: completeRig,
		Long: "Write a commented rig file and a blank sheet. KIND is tilt, shear, loop, wheel or sieve.",
		RunE: a.does(func(_ context.Context, args []string) error {
			paths, err := lab.Init(args[0], append(args, ".")[1])
			if err != nil {
				return err
			}
			return a.answer(struct {
				Files []string `json:"files"`
			}{paths}, func() {
				a.out.line("Wrote %s and %s. The rig file's numbers are examples: put in your own. Then", paths[0], paths[1])
				a.out.line("  for a sheet that you fill in:  %s", lab.CommandLine("import", paths[0], paths[1]))
				a.out.line("  for instruments:               %s, and then record", lab.CommandLine("check", paths[0]))
				a.out.line("  to try it with no hardware:    %s", lab.CommandLine("record", paths[0], "--simulate"))
			})
		}),
	}
}
