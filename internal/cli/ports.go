package cli

import (
	"context"

	"github.com/spf13/cobra"

	"slurrylab/acquire"
)

func (a *app) ports() *cobra.Command {
	return &cobra.Command{
		Use: "ports", Short: "List the serial ports", Args: takes(0, 0), ValidArgsFunction: cobra.NoFileCompletions,
		RunE: a.does(func(context.Context, []string) error {
			ports, err := acquire.ListPorts()
			if err != nil {
				return err
			}
			return a.answer(struct {
				Ports []acquire.PortInfo `json:"ports"`
			}{ports}, func() {
				if len(ports) == 0 {
					a.out.line("No serial port was found. Plug in the adapter, or try a rig with no hardware: slurrylab record tilt --simulate")
				}
				t := newTable("port", "USB", "product", "serial number", "stable name, for the rig file")
				for _, p := range ports {
					t.add(p.Name, p.USB, p.Product, p.Serial, p.Stable)
				}
				a.out.table(t)
			})
		}),
	}
}
