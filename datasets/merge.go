package datasets

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A Merged is what became of one run of another database.
type Merged struct {
	// Name is the run's name there, and As its name here.
	Name, As string
	// New says that it was brought in, and was not here already.
	New bool
	// Corrections counts those that were brought in or withdrawn.
	Corrections int
	// SameFile names a run here that was imported from the same file as a new one.
	SameFile string
	// Unlinked lists the quantities that it took from a fit, or from a run that was not brought. They must be
	// given again before it can be reduced.
	Unlinked []string
}

// Merge brings in the runs and calibrations of another database, each once however often it is merged, with
// their corrections. Sources keep their keys, so errors that were shared still are. Results and fits are not
// copied, since they can be computed again. A run that is still recording is left for later. The other
// database is not changed, and here it is all or nothing.
func (db *DB) Merge(ctx context.Context, path string) (merged []Merged, err error) {
	if here, there := stat(db.path), stat(path); here != nil && there != nil && os.SameFile(here, there) {
		return nil, errors.New("a database cannot be merged with itself")
	}
	scratch, err := os.MkdirTemp("", "slurrylab-merge-")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	other, err := openCopy(ctx, path, filepath.Join(scratch, "other.db"))
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, other.Close()) }()

	conn, err := db.sql.Conn(ctx)
	if err != nil {
		return nil, err
	}
	defer func() {
		_, detach := conn.ExecContext(context.WithoutCancel(ctx), `DETACH other`)
		err = errors.Join(err, detach, conn.Close())
	}()
	if _, err := conn.ExecContext(ctx, `ATTACH ? AS other`, dsn(other.path, "")); err != nil {
		return nil, err
	}
	err = transact(ctx, conn, "BEGIN IMMEDIATE", func(tx *transaction) (err error) {
		if err = mergeCalibrations(ctx, tx, other); err == nil {
			merged, err = mergeRuns(ctx, tx, other)
		}
		return err
	})
	return merged, err
}

func stat(path string) os.FileInfo {
	info, _ := os.Stat(path) // nil if it is not there
	return info
}

// openCopy opens a copy of a database, which can then be migrated without touching the original.
func openCopy(ctx context.Context, path, copyPath string) (*DB, error) {
	if stat(path) == nil {
		return nil, fmt.Errorf("%w at %s", ErrNoDatabase, path)
	}
	path, err := filepath.Abs(path)
	if err == nil {
		path, err = filepath.EvalSymlinks(path) // the lock files are beside the real one
	}
	if err != nil {
		return nil, err
	}
	live, err := snapshot(ctx, path, copyPath)
	if err != nil {
		return nil, fmt.Errorf("database %s: %w", path, err)
	}
	other, err := Open(ctx, copyPath)
	if err != nil {
		return nil, err
	}
	for _, uid := range live { // opening the copy took them for abandoned
		if _, err = other.sql.ExecContext(ctx, `UPDATE runs SET status = ? WHERE uid = ?`, StatusRecording, uid); err != nil {
			return nil, errors.Join(err, other.Close())
		}
	}
	return other, nil
}

// snapshot copies a database of ours, and returns the UIDs of the runs whose recorders are alive.
func snapshot(ctx context.Context, path, copyPath string) (live []string, err error) {
	if err := checkOurs(ctx, path); err != nil {
		return nil, err
	}
	original := &DB{path: path}
	if original.sql, err = sql.Open("sqlite3", dsn(path, "mode=rw&"+busyTimeout)); err != nil {
		return nil, err
	}
	beside, err := os.ReadDir(filepath.Dir(path))
	for _, file := range beside {
		if uid, ok := strings.CutPrefix(file.Name(), filepath.Base(path)+"-recording-"); ok {
			lock := original.recorderLock(uid)
			if free, _ := lock.TryRLock(); !free {
				live = append(live, uid)
			}
			err = errors.Join(err, lock.Unlock())
		}
	}
	return live, errors.Join(err, original.Backup(ctx, copyPath), original.sql.Close())
}

func mergeCalibrations(ctx context.Context, tx *transaction, other *DB) error {
	calibrations, err := other.Calibrations(ctx)
	for _, c := range calibrations {
		var here bool
		if err == nil {
			err = tx.QueryRowContext(ctx, `SELECT EXISTS (SELECT 1 FROM main.calibrations WHERE uid = ?)`, c.UID).Scan(&here)
		}
		if err == nil && !here {
			err = c.insertWhole(ctx, tx)
		}
	}
	return err
}

func mergeRuns(ctx context.Context, tx *transaction, other *DB) ([]Merged, error) {
	theirs, err := other.Runs(ctx)
	if err != nil {
		return nil, err
	}
	ours, err := queryRuns(ctx, tx, "")
	if err != nil {
		return nil, err
	}
	names := namesHere(theirs, ours)
	var merged []Merged
	for _, there := range theirs {
		if there.Status == StatusRecording {
			continue
		}
		m, here := Merged{Name: there.Name, As: names[there.Name]}, there
		unlinked, err := relink(ctx, tx, &there, names)
		if err != nil {
			return nil, err
		}
		n := slices.IndexFunc(ours, func(r Run) bool { return r.UID == there.UID })
		if m.New = n < 0; m.New {
			if k := slices.IndexFunc(ours, func(r Run) bool { return r.FileHash != "" && r.FileHash == there.FileHash }); k >= 0 {
				m.SameFile = ours[k].Name
			}
			here.Name, m.Unlinked = m.As, unlinked
			err = copyRun(ctx, tx, &here, there.ID)
		} else {
			here = ours[n]
		}
		if err == nil {
			m.Corrections, err = mergeCorrections(ctx, tx, here.ID, there.ID)
		}
		if err != nil {
			return nil, err
		}
		merged = append(merged, m)
	}
	return merged, nil
}

func copyRun(ctx context.Context, tx *transaction, run *Run, from int64) error {
	if err := insertRun(ctx, tx, run); err != nil {
		return err
	}
	const calibration = `(SELECT c.id FROM main.calibrations c JOIN other.calibrations o USING (uid) WHERE o.id = calibration)`
	for _, table := range [][2]string{
		{"settings", "name, text"}, {"channels", "number, name, instrument, unit, gain, offset, reduced, calibration, samples, bad"},
		{"chunks", "channel, first, last, count, encoding, checksum, data"}, {"events", "time, kind, source, text, count, data"},
		{"points", "number, role, line, start, stop"}, {"labels", "point, place, name, text"}, {"readings", "point, place, name, value, u, shape, dof"},
	} {
		if _, err := tx.ExecContext(ctx, fmt.Sprintf(`INSERT INTO main.%[1]s (run, %[2]s) SELECT ?, %[3]s FROM other.%[1]s WHERE run = ?`,
			table[0], table[1], strings.Replace(table[1], "calibration", calibration, 1)), run.ID, from); err != nil {
			return err
		}
	}
	return nil
}

// mergeCorrections knows a correction by what it corrects and when it was made: its text may have been relinked.
func mergeCorrections(ctx context.Context, tx *transaction, run, from int64) (changed int, err error) {
	const same = `(c.kind, c.point, c.name, c.made) = (o.kind, o.point, o.name, o.made)`
	for _, statement := range []string{
		`UPDATE main.corrections AS c SET withdrawn = o.withdrawn FROM other.corrections o
			WHERE c.run = ?1 AND o.run = ?2 AND ` + same + ` AND c.withdrawn IS NULL AND o.withdrawn IS NOT NULL`,
		`INSERT INTO main.corrections (run, kind, point, name, text, reason, made, withdrawn)
			SELECT ?1, kind, point, name, text, reason, made, withdrawn FROM other.corrections o
			WHERE o.run = ?2 AND NOT EXISTS (SELECT 1 FROM main.corrections c WHERE c.run = ?1 AND ` + same + `) ORDER BY o.id`,
	} {
		result, err := tx.ExecContext(ctx, statement, run, from)
		if err != nil {
			return 0, err
		}
		n, _ := result.RowsAffected() // this driver's never fails
		changed += int(n)
	}
	if changed > 0 {
		err = revise(ctx, tx, run)
	}
	return changed, err
}
