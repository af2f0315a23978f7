// Package lab holds the use cases: record, import, reduce, fit, predict, export and the rest. The command
// line and the web console parse a request, call one of these, and show what it returns.
//
// What a use case returns marshals to the JSON that both faces give.
package lab

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"slurrylab/datasets"
)

// A Lab works on one database, which it opens when it first needs it. Only a use case that has something to
// store creates one. It is safe to use from several goroutines.
type Lab struct {
	// Path is the database's file, and Program the version that is stored with all that is made.
	Path, Program string
	// Warn, if set, is told what a user should know but that stops nothing.
	Warn func(text string)
	// Progress, if set, begins a long task, and returns what is then told the fraction done, ending with 1.
	Progress func(task string) func(fraction float64)

	mu sync.Mutex
	db *datasets.DB
}

func (l *Lab) warn(format string, args ...any) {
	if l.Warn != nil {
		l.Warn(fmt.Sprintf(format, args...))
	}
}

func (l *Lab) begin(task string) func(float64) {
	if l.Progress == nil {
		return func(float64) {}
	}
	return l.Progress(task)
}

func (l *Lab) open(ctx context.Context) (*datasets.DB, error) { return l.connect(ctx, datasets.Open) }
func (l *Lab) create(ctx context.Context) (*datasets.DB, error) {
	return l.connect(ctx, datasets.OpenOrCreate)
}

func (l *Lab) connect(ctx context.Context, open func(context.Context, string) (*datasets.DB, error)) (db *datasets.DB, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.db == nil {
		if l.db, err = open(ctx, l.Path); errors.Is(err, datasets.ErrNoDatabase) {
			err = fmt.Errorf("%w: import or record a run first, or name the database with --db", err)
		}
	}
	return l.db, err
}

// Close closes the database, if it was opened.
func (l *Lab) Close() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	db := l.db
	if l.db = nil; db == nil {
		return nil
	}
	return db.Close()
}

// run returns the run of the given name or id, and the database that it is in.
func (l *Lab) run(ctx context.Context, name string) (*datasets.DB, *datasets.Run, error) {
	db, err := l.open(ctx)
	if err != nil {
		return nil, nil, fmt.Errorf("there is no run %q, since %w", name, err)
	}
	run, err := db.Run(ctx, name)
	return db, run, err
}

// listing returns what a database lists, and nothing if there is no database.
func listing[T any](ctx context.Context, l *Lab, list func(*datasets.DB, context.Context) ([]T, error)) ([]T, error) {
	db, err := l.open(ctx)
	if errors.Is(err, datasets.ErrNoDatabase) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return list(db, ctx)
}

// A UsageError is a request that could not be right whatever the data.
type UsageError struct{ Err error }

func (e UsageError) Error() string { return e.Err.Error() }
func (e UsageError) Unwrap() error { return e.Err }

func usage(format string, args ...any) error { return UsageError{fmt.Errorf(format, args...)} }
