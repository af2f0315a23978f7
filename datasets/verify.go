package datasets

import (
	"context"
	"fmt"
)

// A Verdict is what checking a database found.
type Verdict struct {
	Runs, Samples int
	Damage        []Damage
	// Faults lists what is wrong with the file itself, or is missing from it.
	Faults []string
}

// Verify checks the structure of the file, and reads every chunk of samples against its checksum.
func (db *DB) Verify(ctx context.Context) (*Verdict, error) {
	v := &Verdict{}
	var line string
	for _, check := range []string{
		`SELECT integrity_check FROM pragma_integrity_check WHERE integrity_check <> 'ok'`,
		`SELECT DISTINCT 'rows of ' || "table" || ' refer to rows of ' || parent || ' that are not there' FROM pragma_foreign_key_check`,
	} {
		if err := eachRow(ctx, db.sql, check, nil, []any{&line}, func() error { v.Faults = append(v.Faults, line); return nil }); err != nil {
			v.Faults = append(v.Faults, err.Error())
		}
	}
	runs, err := db.Runs(ctx)
	for _, listed := range runs {
		if err := db.verifyRun(ctx, listed.Name, v); err != nil {
			v.Faults = append(v.Faults, fmt.Sprintf("run %s: %v", listed.Name, err))
		}
		if v.Runs++; ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	return v, err
}

func (db *DB) verifyRun(ctx context.Context, name string, v *Verdict) error {
	run, err := db.Run(ctx, name)
	if err != nil {
		return err
	}
	for i, channel := range run.Channels {
		cursor, err := db.Cursor(ctx, run, i)
		if err != nil {
			return err
		}
		// Each chunk is loaded by its place in the index, since a damaged time could hide one from a search.
		for k, entry := range cursor.index {
			if err := cursor.load(ctx, k); err != nil {
				return err
			}
			if cursor.damage != nil {
				v.Damage = append(v.Damage, Damage{run.Name, channel.Name, entry.first, entry.last, entry.count, cursor.damage.Error()})
			}
		}
		_, _, count := cursor.Span()
		if v.Samples += count; count < channel.Samples { // a run that is recording may have gained some
			v.Faults = append(v.Faults, fmt.Sprintf("run %s, channel %s: %d of its %d samples are gone", run.Name, channel.Name, channel.Samples-count, channel.Samples))
		}
	}
	return nil
}

// Backup writes a whole, consistent copy of the database to a file that must not exist. A recorder can go on
// meanwhile; in the copy its run reads as interrupted.
func (db *DB) Backup(ctx context.Context, path string) error {
	_, err := db.sql.ExecContext(ctx, `VACUUM INTO ?`, dsn(path, ""))
	return err
}

// Path returns the database's file.
func (db *DB) Path() string { return db.path }
