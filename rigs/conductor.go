package rigs

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"slurrylab/datasets"
	"slurrylab/reduce"
	"slurrylab/units"
)

// A conductor holds what the procedures have in common: the commands that any prompt takes, and the
// conditions that have been typed in.
type conductor struct {
	rig      *Rig
	bench    Bench
	operator Operator

	labels   reduce.Labels
	readings []datasets.Reading
	// queued holds the rest of a line that had several answers, parted by semicolons.
	queued []string
}

// The answers that mean the same at every prompt, as ask returns them.
const (
	done = "d"
	redo = "r"
)

// ask returns the next answer that is not a note, a condition or a pause.
func (c *conductor) ask(ctx context.Context, p Prompt) (string, error) {
	for {
		if len(c.queued) == 0 {
			line, err := c.operator.Ask(ctx, p)
			if err != nil {
				return "", err
			}
			if word, note, _ := strings.Cut(strings.TrimSpace(line), " "); note != "" && word == "note" {
				c.bench.Note(strings.TrimSpace(note))
				c.operator.Say("Noted.")
				continue
			}
			c.queued = strings.Split(line, ";")
		}
		answer := strings.TrimSpace(c.queued[0])
		c.queued = c.queued[1:]
		switch lower := strings.ToLower(answer); {
		case lower == "q" || lower == "quit":
			return "", errQuit
		case lower == done || lower == "done" || lower == "skip":
			return done, nil
		case lower == redo || lower == "redo":
			return redo, nil
		case lower == "?" || lower == "help":
			c.operator.Say(Help)
		case strings.HasPrefix(lower, "wait "):
			if d, err := ParseDuration(strings.TrimSpace(lower[len("wait "):])); err != nil {
				c.refuse(err)
			} else if err := c.bench.Wait(ctx, d); err != nil {
				return "", err
			}
		case strings.Contains(answer, "=") && !startsWithDigit(answer):
			c.refuse(c.set(answer))
		default:
			return answer, nil
		}
	}
}

func startsWithDigit(text string) bool {
	_, _, ok := units.CutNumber(text)
	return ok
}

// refuse tells the operator what was wrong with an answer, if anything, and drops the rest of its line.
func (c *conductor) refuse(err error) {
	if err != nil {
		c.queued = nil
		c.operator.Say("Not taken: " + err.Error())
	}
}

// set takes a condition for the points that follow.
func (c *conductor) set(text string) error {
	s, err := c.rig.ParseSetting(text)
	switch {
	case err != nil:
		return err
	case s.Reference != "":
		return errors.New("a value from another run is given with --set, or afterwards with amend")
	case s.IsLabel():
		c.labels = c.labels.With(s.Name, s.Text)
	case c.rig.Reads(s.Name):
		return fmt.Errorf("%s is read from an instrument", s.Name)
	default:
		if err := c.rig.Kind.Input(s.Name).Check(s.Quantity.Value); err != nil {
			return err
		}
		c.readings = append(c.without(s.Name), reading(s.Name, *s.Quantity))
	}
	return nil
}

func (c *conductor) without(names ...string) []datasets.Reading {
	return slices.DeleteFunc(slices.Clone(c.readings), func(r datasets.Reading) bool { return slices.Contains(names, r.Name) })
}

func reading(name string, q units.Quantity) datasets.Reading {
	return datasets.Reading{Name: name, Value: q.Value, U: q.U, Dof: q.Dof, Shape: q.Shape}
}

// typed reads an answer as the value of a quantity.
func (c *conductor) typed(name, answer string) (datasets.Reading, error) {
	q := c.rig.Kind.Input(name)
	value, err := units.ParseAs(answer, q.Dimension())
	if err != nil {
		return datasets.Reading{}, fmt.Errorf("%s: %w", name, err)
	}
	return reading(name, value), q.Check(value.Value)
}

// value returns a condition or a constant in SI, or NaN.
func (c *conductor) value(name string) float64 {
	if i := slices.IndexFunc(c.readings, func(r datasets.Reading) bool { return r.Name == name }); i >= 0 {
		return c.readings[i].Value
	}
	return c.rig.Constant(name)
}

// take stores a point under the conditions in force, and shows its result.
func (c *conductor) take(ctx context.Context, p datasets.Point) {
	if p.Role == "" {
		p.Role = datasets.Measurement
		own := p.Labels
		p.Labels = c.labels
		for _, label := range own {
			p.Labels = p.Labels.With(label.Name, label.Text)
		}
		var names []string
		for _, r := range p.Readings {
			names = append(names, r.Name)
		}
		p.Readings = append(p.Readings, c.without(names...)...)
	}
	c.operator.Say(c.bench.Take(ctx, p))
}

// undo discards the last point, if the step has one to discard, and returns the number that then stand.
func (c *conductor) undo(taken int) int {
	if taken == 0 {
		c.refuse(errors.New("this step has no point to redo"))
		return 0
	}
	c.bench.Discard()
	c.operator.Say("The last point is discarded. Its samples stay in the run.")
	return taken - 1
}

// watch looks at the rig every so often until a condition holds, and reports whether it did: the operator
// may cut the wait short.
func (c *conductor) watch(ctx context.Context, p Prompt, holds func() bool) (bool, error) {
	const glance = 200 * time.Millisecond
	interrupt := c.operator.Tell(p)
	for !holds() {
		select {
		case <-interrupt:
			return false, nil
		default:
		}
		if err := c.bench.Wait(ctx, glance); err != nil {
			return false, err
		}
	}
	return true, nil
}
