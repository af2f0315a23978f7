package datasets

import (
	"context"
	"database/sql"
	"errors"

	"slurrylab/uncertainty"
)

// A sourceTable numbers the sources of one derivation as they are met. Sources that differ only in their
// index and degrees of freedom, such as the scatter of each point, are members of one family.
type sourceTable struct {
	families map[uncertainty.Source]int32
	numbers  map[member]int32
	// anonymous gives a key to each source that came without one.
	anonymous map[*uncertainty.Source]string
	// recent saves looking up, for every result of a point, the sources that its inputs had.
	recent []numbered

	newFamilies []uncertainty.Source
	newSources  []newSource
}

type member struct{ family, index int32 }

type numbered struct {
	source *uncertainty.Source
	number int32
}

type newSource struct {
	member
	number int32
	dof    float64
}

func newSourceTable() *sourceTable {
	return &sourceTable{families: map[uncertainty.Source]int32{}, numbers: map[member]int32{}, anonymous: map[*uncertainty.Source]string{}}
}

func (t *sourceTable) number(source *uncertainty.Source) int32 {
	for i := len(t.recent) - 1; i >= 0; i-- {
		if t.recent[i].source == source {
			return t.recent[i].number
		}
	}
	family := *source
	family.Index, family.Dof = 0, 0
	if family.Key == "" {
		if t.anonymous[source] == "" {
			t.anonymous[source] = uncertainty.NewKey()
		}
		family.Key = t.anonymous[source]
	}
	if _, known := t.families[family]; !known {
		t.families[family], t.newFamilies = int32(len(t.families)), append(t.newFamilies, family)
	}
	m := member{t.families[family], int32(source.Index)}
	number, known := t.numbers[m]
	if !known {
		number = int32(len(t.numbers))
		t.numbers[m], t.newSources = number, append(t.newSources, newSource{m, number, source.Dof})
	}
	const remembered = 32
	if len(t.recent) == remembered {
		t.recent = t.recent[:0]
	}
	t.recent = append(t.recent, numbered{source, number})
	return number
}

// insert stores the table, once every source has been numbered.
func (t *sourceTable) insert(tx *transaction, derivation int64) {
	families := tx.inserter("source_families", derivation, "derivation", "number", "name", "origin", "key", "sample", "shape", "shared")
	for number, f := range t.newFamilies {
		families.add(int64(number), f.Name, f.Origin, f.Key, f.Sample, f.Shape.String(), f.Shared)
	}
	sources := tx.inserter("sources", derivation, "derivation", "number", "family", "member", "dof")
	for _, s := range t.newSources {
		sources.add(int64(s.number), int64(s.family), int64(s.index), nullIfInfinite(s.dof))
	}
}

var errSources = errors.New("a stored value refers to a source that is not there: the database is damaged")

// storedSources holds a derivation's sources by number, and makes each when it is first asked for.
type storedSources struct {
	families []uncertainty.Source
	members  []newSource
	made     []*uncertainty.Source
}

func loadSources(ctx context.Context, q querier, derivation int64) (*storedSources, error) {
	s := &storedSources{}
	var family uncertainty.Source
	var shape string
	var m newSource
	var dof sql.NullFloat64
	err := errors.Join(
		eachRow(ctx, q, `SELECT name, origin, key, sample, shape, shared FROM source_families WHERE derivation = ? ORDER BY number`, []any{derivation},
			[]any{&family.Name, &family.Origin, &family.Key, &family.Sample, &shape, &family.Shared}, func() (err error) {
				family.Shape, err = uncertainty.ParseShape(shape)
				s.families = append(s.families, family)
				return err
			}),
		eachRow(ctx, q, `SELECT number, family, member, dof FROM sources WHERE derivation = ? ORDER BY number`, []any{derivation},
			[]any{&m.number, &m.family, &m.index, &dof}, func() error {
				if m.dof = dof.Float64; int(m.number) != len(s.members) || m.family < 0 || int(m.family) >= len(s.families) {
					return errSources
				}
				s.members = append(s.members, m)
				return nil
			}))
	s.made = make([]*uncertainty.Source, len(s.members))
	return s, err
}

func (s *storedSources) get(number int) (*uncertainty.Source, error) {
	if number < 0 || number >= len(s.made) {
		return nil, errSources
	}
	if s.made[number] == nil {
		m := s.members[number]
		source := s.families[m.family]
		source.Index, source.Dof = int(m.index), m.dof
		s.made[number] = &source
	}
	return s.made[number], nil
}
