package rigs

import (
	"fmt"
	"slices"
	"strings"

	"slurrylab/datasets/sheet"
	"slurrylab/internal/words"
	"slurrylab/reduce"
	"slurrylab/units"
)

// A Setting is a quantity or a label given as "name=text".
type Setting struct {
	Name, Text string
	// Quantity is nil for a label, and for a reference.
	Quantity *units.Quantity
	// Reference is what follows the @ of a quantity that is to be taken from another run.
	Reference string
}

// IsLabel reports whether the setting is text.
func (s Setting) IsLabel() bool { return s.Quantity == nil && s.Reference == "" }

// ParseSetting reads "pipe_diameter=157 mm ± 0.5 mm", "particle_diameter=@feed:d50" or "material=coal". A
// name that the rig does not know is a label, unless it looks like a misspelt quantity.
func (r *Rig) ParseSetting(text string) (Setting, error) {
	name, value, found := strings.Cut(text, "=")
	s := Setting{Name: strings.TrimSpace(name), Text: strings.TrimSpace(value)}
	if !found || s.Text == "" || s.Name == "" || s.Name != sheet.Identifier(s.Name) {
		return s, fmt.Errorf("%q is not a setting: write name=value, as in 'pipe_diameter=157 mm ± 0.5 mm'", text)
	}
	if q := r.Kind.Input(s.Name); q != nil {
		if reference, ok := strings.CutPrefix(s.Text, "@"); ok && reference != "" {
			s.Reference = reference
			return s, nil
		}
		parsed, err := units.ParseAs(s.Text, q.Dimension())
		if err != nil {
			return s, fmt.Errorf("%s = %s: %w", s.Name, s.Text, err)
		}
		s.Quantity = &parsed
		return s, nil
	}
	_, notNumber := units.Parse(s.Text)
	isKnownLabel := r.Kind.Word(s.Name) != nil || r.Labels.Get(s.Name) != ""
	if !isKnownLabel && (notNumber == nil || reduce.Lookup(s.Name) != nil || words.Closest(s.Name, r.InputNames()) != "") {
		return s, fmt.Errorf("%s is not a quantity of a %s rig; %s", s.Name, r.Kind.Name, words.Hint(s.Name, r.InputNames()))
	}
	var err error
	s.Text, err = r.Kind.Word(s.Name).Normal(s.Text)
	return s, err
}

// With returns the rig with settings in place of its constants and labels. A reference is the caller's to
// follow, and only removes the constant that it stands for.
func (r *Rig) With(settings ...Setting) *Rig {
	with := *r
	with.Constants = slices.Clone(r.Constants)
	for _, s := range settings {
		with.Constants = slices.DeleteFunc(with.Constants, func(c Constant) bool { return c.Name == s.Name })
		if s.Quantity != nil {
			with.Constants = append(with.Constants, Constant{s.Name, *s.Quantity})
		} else if s.IsLabel() {
			with.Labels = with.Labels.With(s.Name, s.Text)
		}
	}
	return &with
}
