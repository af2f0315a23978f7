package datasets

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"sort"
	"time"

	"slurrylab/acquire"
	"slurrylab/acquire/protocol"
)

// Forever is later than any sample.
const Forever = time.Duration(math.MaxInt64)

// Damage is a stretch of one channel's samples that cannot be read.
type Damage struct {
	Run, Channel string
	From, To     time.Duration
	Samples      int
	Cause        string
}

func (d Damage) String() string {
	return fmt.Sprintf("run %s, channel %s: %d samples from %.3f s to %.3f s are damaged (%s)",
		d.Run, d.Channel, d.Samples, d.From.Seconds(), d.To.Seconds(), d.Cause)
}

// A Cursor reads one channel's samples. It holds one chunk, so it is quickest when read in order of time.
type Cursor struct {
	q       querier
	run     *Run
	channel int
	index   []chunk // without their data
	loaded  int
	samples []acquire.Sample
	damage  error
}

// Cursor returns a cursor on the samples that a channel has now.
func (db *DB) Cursor(ctx context.Context, run *Run, channel int) (*Cursor, error) {
	return newCursor(ctx, db.sql, run, channel)
}

func newCursor(ctx context.Context, q querier, run *Run, channel int) (*Cursor, error) {
	cursor := &Cursor{q: q, run: run, channel: channel, loaded: -1}
	var c chunk
	return cursor, eachRow(ctx, q, `SELECT id, first, last, count FROM chunks WHERE run = ? AND channel = ? ORDER BY first, id`,
		[]any{run.ID, channel}, []any{&c.id, (*int64)(&c.first), (*int64)(&c.last), &c.count},
		func() error { cursor.index = append(cursor.index, c); return nil })
}

// Span returns the times of the first and last samples, and how many there are.
func (c *Cursor) Span() (first, last time.Duration, count int) {
	if len(c.index) == 0 {
		return 0, 0, 0
	}
	for i := range c.index {
		count += c.index[i].count
	}
	return c.index[0].first, c.index[len(c.index)-1].last, count
}

// Read hands visit the samples from one time up to another, a chunk at a time, in a slice that it must not
// keep. Damaged chunks are passed over and returned: the rest stays readable.
func (c *Cursor) Read(ctx context.Context, from, to time.Duration, visit func([]acquire.Sample) error) ([]Damage, error) {
	var damage []Damage
	for i := sort.Search(len(c.index), func(i int) bool { return c.index[i].last >= from }); i < len(c.index) && c.index[i].first < to; i++ {
		if err := c.load(ctx, i); err != nil {
			return nil, err
		}
		if entry := &c.index[i]; c.damage != nil {
			damage = append(damage, Damage{c.run.Name, c.run.Channels[c.channel].Name, entry.first, entry.last, entry.count, c.damage.Error()})
			continue
		}
		start := sort.Search(len(c.samples), func(k int) bool { return c.samples[k].Time >= from })
		end := sort.Search(len(c.samples), func(k int) bool { return c.samples[k].Time >= to })
		if start < end {
			if err := visit(c.samples[start:end]); err != nil {
				return nil, err
			}
		}
	}
	return damage, nil
}

func (c *Cursor) load(ctx context.Context, i int) error {
	if c.loaded == i {
		return nil
	}
	var stored chunk
	var data sql.RawBytes // decoded where it lies, not copied first
	c.loaded, c.damage = i, errors.New("it is not in its table")
	if err := eachRow(context.WithoutCancel(ctx), c.q, `SELECT first, last, count, encoding, checksum, data FROM chunks WHERE id = ?`, []any{c.index[i].id},
		[]any{(*int64)(&stored.first), (*int64)(&stored.last), &stored.count, &stored.encoding, &stored.checksum, &data}, func() error {
			stored.data = data
			c.samples, c.damage = stored.decode(c.samples)
			return nil
		}); err != nil { // a page that SQLite cannot read is damage too
		c.damage = err
	}
	return ctx.Err()
}

// sampleWriter stores chunks within one transaction.
type sampleWriter struct {
	tx    *transaction
	run   int64
	chunk chunk
}

// put stores samples as a new chunk, or in place of the chunk of the given id, and returns its id.
func (w *sampleWriter) put(ctx context.Context, channel int, id int64, samples []acquire.Sample) (int64, error) {
	c := &w.chunk
	c.encode(samples)
	return insertRow(context.WithoutCancel(ctx), w.tx, `INSERT OR REPLACE INTO chunks VALUES (nullif(?, 0), ?, ?, ?, ?, ?, ?, ?, ?)`,
		id, w.run, channel, int64(c.first), int64(c.last), c.count, c.encoding, c.checksum, c.data)
}

// count adds to a channel's totals.
func (w *sampleWriter) count(ctx context.Context, channel, samples, bad int) error {
	_, err := w.tx.ExecContext(context.WithoutCancel(ctx), `UPDATE channels SET samples = samples + ?, bad = bad + ? WHERE run = ? AND number = ?`,
		samples, bad, w.run, channel)
	return err
}

func countBad(samples []acquire.Sample) (bad int) {
	for i := range samples {
		if samples[i].Quality != protocol.Good {
			bad++
		}
	}
	return bad
}
