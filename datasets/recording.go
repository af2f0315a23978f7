package datasets

import (
	"context"
	"database/sql"
	"errors"
	"io/fs"
	"os"
	"slices"

	"github.com/gofrs/flock"

	"slurrylab/acquire"
	"slurrylab/uncertainty"
)

// A Recording is a run that is being written.
//
// Each [Recording.Append] is one transaction, on disk before it returns. If the process dies, the run keeps
// every Append that had returned, and reads as interrupted from the next time the database is opened.
type Recording struct {
	run  *Run
	conn *sql.Conn
	lock *flock.Flock
	// tails holds each channel's last chunk while it is short. It is written again as it grows, so that a
	// slow channel does not get a row for every sample.
	tails []tail
}

type tail struct {
	id      int64
	samples []acquire.Sample
}

const longestTail = 64

// An Addition is what one Append stores.
type Addition struct {
	acquire.Batch
	// Points are numbered by the caller, from 1 without gaps.
	Points []Point
	// Discard lists the numbers of points that were taken again.
	Discard []int
}

// The operating system frees this lock however the recorder ends, so it shows whether one is alive.
func (db *DB) recorderLock(uid string) *flock.Flock {
	return flock.New(db.path+"-recording-"+uid, flock.SetPermissions(0o644))
}

// Record starts a run, and sets its ID.
func (db *DB) Record(ctx context.Context, run *Run) (*Recording, error) {
	run.UID, run.Status = uncertainty.NewKey(), StatusRecording
	r := &Recording{run: run, lock: db.recorderLock(run.UID), tails: make([]tail, len(run.Channels))}
	err := r.lock.Lock()
	if err != nil {
		return nil, err
	}
	if err = db.write(ctx, func(tx *transaction) error { return insertRun(ctx, tx, run) }); err == nil {
		r.conn, err = db.sql.Conn(ctx)
	}
	if err == nil { // a locked database is to be reported at once, not waited for
		_, err = r.conn.ExecContext(ctx, `PRAGMA busy_timeout = 200`)
	}
	if err != nil {
		return nil, errors.Join(err, release(r.lock))
	}
	return r, nil
}

func release(lock *flock.Flock) error {
	err := lock.Unlock()
	if removal := os.Remove(lock.Path()); !errors.Is(removal, fs.ErrNotExist) {
		err = errors.Join(err, removal)
	}
	return err
}

// Append stores an addition whole, or returns an error and stores none of it, so that it can be tried again.
func (r *Recording) Append(ctx context.Context, add Addition) error {
	tails := slices.Clone(r.tails)
	err := transact(ctx, r.conn, "BEGIN IMMEDIATE", func(tx *transaction) (err error) {
		w := sampleWriter{tx: tx, run: r.run.ID}
		for channel, samples := range add.Samples {
			if tails[channel], err = w.extend(ctx, channel, tails[channel], samples); err != nil {
				return err
			}
		}
		points := newPointWriter(tx, r.run.ID)
		for _, p := range add.Points {
			points.add(p)
		}
		err = errors.Join(points.points.flush(), insertEvents(tx, r.run.ID, add.Events))
		for _, number := range add.Discard {
			if err == nil {
				_, err = tx.ExecContext(ctx, `UPDATE points SET role = ? WHERE run = ? AND number = ?`, Discarded, r.run.ID, number)
			}
		}
		if err == nil {
			_, err = tx.ExecContext(ctx, `UPDATE runs SET written = ?, revision = revision + ? WHERE id = ?`,
				now(), len(add.Points)+len(add.Discard), r.run.ID)
		}
		return err
	})
	if err == nil {
		r.tails = tails
	}
	return err
}

// extend adds samples after a channel's tail, and returns its new one.
func (w *sampleWriter) extend(ctx context.Context, channel int, t tail, samples []acquire.Sample) (tail, error) {
	if len(samples) == 0 {
		return t, nil
	}
	if err := w.count(ctx, channel, len(samples), countBad(samples)); err != nil {
		return t, err
	}
	if len(t.samples) > 0 {
		samples = slices.Concat(t.samples, samples)
	}
	for part := range slices.Chunk(samples, samplesPerChunk) {
		id, err := w.put(ctx, channel, t.id, part)
		if t = (tail{}); err != nil {
			return t, err
		} else if len(part) < longestTail {
			t = tail{id, slices.Clone(part)}
		}
	}
	return t, nil
}

// Finish marks the run as complete. It can be tried again.
func (r *Recording) Finish(ctx context.Context) error {
	_, err := r.conn.ExecContext(ctx, `UPDATE runs SET status = ?, written = ?, revision = revision + 1 WHERE id = ?`, StatusComplete, now(), r.run.ID)
	return err
}

// Close lets go of the run. One that was not finished reads as interrupted.
func (r *Recording) Close() error {
	_, err := r.conn.ExecContext(context.Background(), `PRAGMA busy_timeout = 60000`) // the connection goes back to the pool
	return errors.Join(err, r.conn.Close(), release(r.lock))
}

// closeAbandonedRuns marks as interrupted the runs whose recorders have died.
func (db *DB) closeAbandonedRuns(ctx context.Context) error {
	runs, err := queryRuns(ctx, db.sql, `WHERE status = ?`, StatusRecording)
	for _, run := range runs {
		lock := db.recorderLock(run.UID)
		if free, _ := lock.TryRLock(); !free { // if the lock cannot even be tried, the recorder is taken to be alive
			continue
		}
		_, update := db.sql.ExecContext(ctx, `UPDATE runs SET status = ?, revision = revision + 1 WHERE id = ? AND status = ?`,
			StatusInterrupted, run.ID, StatusRecording)
		err = errors.Join(err, update, release(lock))
	}
	return err
}
