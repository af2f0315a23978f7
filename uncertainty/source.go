package uncertainty

import (
	"crypto/rand"
	"fmt"
	"math"
)

// Shape is the distribution of a source's error.
type Shape uint8

// The shapes of JCGM 101, section 6.4.
const (
	Normal      Shape = iota // or Student's t, where the degrees of freedom are finite
	Rectangular              // anywhere within a limit
	Triangular               // within a limit, and likelier near the middle
	Arcsine                  // cycling between the limits
)

var shapeNames = [...]string{Normal: "normal", Rectangular: "rect", Triangular: "tri", Arcsine: "arcsine"}

// String returns "normal", "rect", "tri" or "arcsine".
func (s Shape) String() string {
	if int(s) >= len(shapeNames) {
		return fmt.Sprintf("Shape(%d)", s)
	}
	return shapeNames[s]
}

// ParseShape is the inverse of [Shape.String].
func ParseShape(name string) (Shape, error) {
	for s, known := range shapeNames {
		if name == known {
			return Shape(s), nil
		}
	}
	return Normal, fmt.Errorf("unknown distribution %q: use normal, rect, tri or arcsine", name)
}

// Divisor returns the half-width of the shape over its standard deviation: √3, √6 or √2, and 1 for Normal.
func (s Shape) Divisor() float64 {
	switch s {
	case Rectangular:
		return math.Sqrt(3)
	case Triangular:
		return math.Sqrt(6)
	case Arcsine:
		return math.Sqrt2
	default:
		return 1
	}
}

// A Source is one independent cause of error, of zero mean and unit variance. The size of its effect on
// a value is that value's [Component]. A source must not change once a value refers to it.
type Source struct {
	// Name heads the source's line in a budget. Sources of one Name and Origin share a line.
	Name string
	// Origin says where the source belongs: a rig, a run or a fit.
	Origin string
	// Key and Index identify the source outside this process: two Sources with the same Key and Index
	// are the same error. Index numbers the members of a family, such as the scatter of each point of
	// a run. A source with no Key is identical only to itself.
	Key   string
	Index int
	// Sample, with Index, names the set of readings that the source was estimated from. Sources from
	// one sample share its degrees of freedom. It is empty for a source that stands alone.
	Sample string
	// Dof is the degrees of freedom. Zero stands for infinite.
	Dof   float64
	Shape Shape
	// Shared marks an error common to many readings, such as a calibration's. It does not average
	// away, and does not show in their scatter.
	Shared bool
}

// NewKey returns a key that no other source has, in this process or any other.
func NewKey() string { return rand.Text() }

// Is reports whether s and t are the same error.
func (s *Source) Is(t *Source) bool {
	return s == t || (s.Index == t.Index && s.Key != "" && s.Key == t.Key)
}

// ID identifies a source. It is comparable, for use as a map key.
type ID struct {
	key       string
	index     int
	anonymous *Source
}

// ID returns a value that is equal for two sources exactly when [Source.Is] holds.
func (s *Source) ID() ID {
	if s.Key == "" {
		return ID{anonymous: s}
	}
	return ID{key: s.Key, index: s.Index}
}

// sampleID is equal for the sources of one sample.
func (s *Source) sampleID() ID { return ID{key: s.Sample, index: s.Index} }

func (s *Source) finiteDof() bool { return s.Dof > 0 && !math.IsInf(s.Dof, 1) }

// A Component is the change in a value when its source errs by one standard deviation: the sensitivity
// times the standard uncertainty, with its sign.
type Component struct {
	Source *Source
	U      float64
}

// componentSum adds up components by source, in order of first appearance.
type componentSum struct {
	list  []Component
	index map[ID]int // built once the list is too long to search
}

const longestSearchedList = 24

// slot returns the place of s in the list, adding it if it is new.
func (c *componentSum) slot(s *Source) int {
	if c.index == nil {
		for i := range c.list {
			if c.list[i].Source.Is(s) {
				return i
			}
		}
		if len(c.list) == longestSearchedList {
			c.index = make(map[ID]int, 4*longestSearchedList)
			for i := range c.list {
				c.index[c.list[i].Source.ID()] = i
			}
		}
	}
	if c.index != nil {
		id := s.ID()
		if i, ok := c.index[id]; ok {
			return i
		}
		c.index[id] = len(c.list)
	}
	c.list = append(c.list, Component{Source: s})
	return len(c.list) - 1
}

func (c *componentSum) add(weight float64, components []Component) {
	if weight == 0 {
		return
	}
	for _, term := range components {
		i := c.slot(term.Source)
		c.list[i].U += weight * term.U
	}
}

// nonzero drops the components that came to zero, and returns the rest.
func (c *componentSum) nonzero() []Component {
	kept := c.list[:0]
	for _, term := range c.list {
		if term.U != 0 {
			kept = append(kept, term)
		}
	}
	return kept
}
