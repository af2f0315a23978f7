package rigs

import (
	"fmt"
	"strings"

	"slurrylab/examples"
	"slurrylab/reduce"
	"slurrylab/units"
)

// Example returns the example rig of the given name, which for each kind is the kind's.
func Example(name string) (*Rig, error) {
	text, err := examples.Files.ReadFile(name + ".toml")
	if err != nil {
		return nil, err
	}
	return Parse(name+".toml", text)
}

// Template returns a commented rig file for a kind, and a blank sheet to go with it. The rig file ends with
// every quantity and label that the kind takes.
func Template(kind *reduce.Kind) (rigFile, blankSheet string, err error) {
	example, err := Example(kind.Name)
	if err != nil {
		return "", "", err
	}
	var text strings.Builder
	fmt.Fprintf(&text, "%s\n# A %s rig takes these quantities. Each may be a constant, a channel, a column or a --set.\n", example.Text, kind.Name)
	for _, q := range kind.Inputs() {
		value := strings.TrimSuffix(units.Digits(q.Example, 6)+" "+q.Unit.String(), " 1")
		fmt.Fprintf(&text, "#   %-19s %-12s %s\n", q.Name, value, q.About)
	}
	text.WriteString("# It reads these labels. Any others are kept with the points.\n")
	for _, w := range kind.Words {
		var choices []string
		for _, spellings := range w.Choices {
			choices = append(choices, spellings[0])
		}
		fmt.Fprintf(&text, "#   %-19s %-12s %s\n", w.Name, strings.Join(choices, "/"), w.About)
	}
	blank, err := examples.Files.ReadFile(kind.Name + ".csv")
	return text.String(), string(blank), err
}
