package datasets

import (
	"context"
	"time"
)

// A Derivation records how a reduction, fit or calibration was made.
type Derivation struct {
	Made    time.Time
	Program string
	Options []string
	// Depends lists the runs that went into it, as they then stood.
	Depends []Dependency
	// Stale says that one of those has been corrected or added to since. Simulated says that one is
	// simulated. Both are set on reading.
	Stale, Simulated bool

	id int64
}

// A Dependency is a run at one revision.
type Dependency struct {
	Run      int64
	Revision int
}

// Dependency returns the run as it stood when it was read.
func (r *Run) Dependency() Dependency { return Dependency{r.ID, r.Revision} }

func (d *Derivation) insert(ctx context.Context, tx *transaction) (err error) {
	if d.Made.IsZero() {
		d.Made = time.Now()
	}
	d.id, err = insertRow(ctx, tx, `INSERT INTO derivations (made, program, options) VALUES (?, ?, ?)`, stamp(d.Made), d.Program, asJSON(&d.Options))
	for _, on := range d.Depends {
		if err == nil { // a run read twice counts at its earlier revision
			_, err = tx.ExecContext(ctx, `INSERT INTO dependencies VALUES (?, ?, ?)
				ON CONFLICT DO UPDATE SET revision = min(revision, excluded.revision)`, d.id, on.Run, on.Revision)
		}
	}
	return err
}

// load fills the derivation from its id.
func (d *Derivation) load(ctx context.Context, q querier) error {
	if err := q.QueryRowContext(ctx, `SELECT made, program, options, stale, simulated
		FROM derivations JOIN derivation_states ON derivation = id WHERE id = ?`, d.id).
		Scan((*stamp)(&d.Made), &d.Program, asJSON(&d.Options), &d.Stale, &d.Simulated); err != nil {
		return err
	}
	var on Dependency
	return eachRow(ctx, q, `SELECT run, revision FROM dependencies WHERE derivation = ?`, []any{d.id}, []any{&on.Run, &on.Revision},
		func() error { d.Depends = append(d.Depends, on); return nil })
}
