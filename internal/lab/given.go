package lab

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"slurrylab/datasets"
	"slurrylab/fitting"
	"slurrylab/internal/words"
	"slurrylab/reduce"
	"slurrylab/uncertainty"
	"slurrylab/units"
	"slurrylab/units/quantity"
)

// given holds the quantities of a command's name=value arguments.
type given struct {
	values reduce.Values
	// units holds the unit that each was given in.
	units     map[string]units.Unit
	depends   []datasets.Dependency
	simulated bool
	// origins says where each referred value came from, and flags what was said of it there.
	origins Labels
	flags   reduce.Flags
	// ranges says where the fits that gave any constants hold.
	ranges []Range
}

func cutArgument(text string) (name, value string, err error) {
	name, value, ok := strings.Cut(text, "=")
	if name, value = strings.TrimSpace(name), strings.TrimSpace(value); !ok || name == "" || value == "" {
		return "", "", usage("%q is not name=value, as in 'velocity=2 m/s ± 1 %%'; quote it if it has spaces", text)
	}
	return name, value, nil
}

// anyQuantity stands for a name whose dimension is whatever it is given with.
func anyQuantity(name string) *quantity.Quantity { return quantity.Derived(name, name, "", "") }

// parseGiven reads arguments. lookUp returns what a name measures, or why it cannot be given.
func (l *Lab) parseGiven(ctx context.Context, arguments []string, lookUp func(name string) (*quantity.Quantity, error)) (*given, error) {
	g := &given{units: map[string]units.Unit{}}
	for _, text := range arguments {
		name, value, err := cutArgument(text)
		if err != nil {
			return nil, err
		}
		if _, twice := g.values.Get(name); twice {
			return nil, usage("%s is given twice", name)
		}
		q, err := lookUp(name)
		if err != nil {
			return nil, UsageError{err}
		}
		if reference, ok := strings.CutPrefix(value, "@"); ok {
			f, err := l.follow(ctx, reference, q)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", text, err)
			}
			g.take(name, f)
			continue
		}
		parsed, err := units.Parse(value)
		if !q.Free() {
			parsed, err = units.ParseAs(value, q.Dimension())
		}
		if err != nil {
			return nil, usage("%s: %w", text, err)
		}
		g.values.Set(name, parsed.Uncertain(uncertainty.Source{Name: name, Key: uncertainty.NewKey(), Shared: true}))
		g.units[name] = parsed.Unit
	}
	return g, nil
}

func (g *given) take(name string, f found) {
	g.values.Set(name, f.value)
	g.units[name], g.depends, g.simulated = f.unit, append(g.depends, f.depends...), g.simulated || f.simulated
	g.origins, g.ranges = append(g.origins, reduce.Label{Name: name, Text: f.how}), append(g.ranges, f.ranges...)
	for _, flag := range f.flags {
		said := fmt.Sprintf(" is from %s: %s", f.how, flag.Message)
		if !slices.ContainsFunc(g.flags, func(earlier reduce.Flag) bool {
			return earlier.Code == flag.Code && strings.HasSuffix(earlier.Message, said)
		}) {
			g.flags.Add(flag.Code, "%s%s", name, said)
		}
	}
}

// modelQuantity returns a lookUp for the quantities that some models take. Those of any other model or rig are
// let through, so that one set of arguments can be tried on several models.
func modelQuantity(models ...*fitting.Model) func(string) (*quantity.Quantity, error) {
	return func(name string) (*quantity.Quantity, error) {
		var names []string
		for _, m := range models {
			for _, q := range m.Takes() {
				if names = append(names, q.Name); q.Name == name {
					return q, nil
				}
			}
		}
		for _, m := range fitting.Models() {
			if i := slices.IndexFunc(m.Inputs, func(in fitting.Input) bool { return in.Name == name }); i >= 0 && len(name) > 1 {
				return m.Inputs[i].Quantity, nil
			}
		}
		if q := reduce.Lookup(name); q != nil && len(name) > 1 {
			return q, nil
		}
		return nil, fmt.Errorf("%s takes no %s; %s", models[0].Name, name, words.Hint(name, names))
	}
}

func flagsOf(flags fitting.Flags) (converted reduce.Flags) {
	for _, f := range flags {
		converted.Add(reduce.Code(f.Code), "%s", f.Message)
	}
	return converted
}
