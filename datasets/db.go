package datasets

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	_ "github.com/mattn/go-sqlite3" // the driver
)

// ErrNoDatabase says that there is no file to open.
var ErrNoDatabase = errors.New("there is no database")

// ErrNotFound is wrapped by the error for a run, fit or calibration that is not in the database.
var ErrNotFound = errors.New("not found")

type notFoundError string

func (e notFoundError) Error() string      { return string(e) }
func (notFoundError) Is(target error) bool { return target == ErrNotFound }

// A DB is an open database. It is safe to use from several goroutines, and from several processes.
//
// Whatever a method has committed survives a crash or a power cut: the file is in WAL mode with
// synchronous=FULL.
type DB struct {
	sql     *sql.DB
	path    string
	created bool
}

// Open opens a database that exists, and brings its format up to date. It refuses, untouched, a file that is
// not one of ours or is of a newer format.
func Open(ctx context.Context, path string) (*DB, error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w at %s", ErrNoDatabase, path)
	}
	return OpenOrCreate(ctx, path)
}

// OpenOrCreate is [Open] that makes the database if it is not there. If nothing has been put in a new
// database by the time it is closed, it is removed again.
func OpenOrCreate(ctx context.Context, path string) (*DB, error) {
	db, err := open(ctx, path)
	if err != nil {
		return nil, fmt.Errorf("database %s: %w", path, err)
	}
	return db, nil
}

func open(ctx context.Context, path string) (*DB, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	db := &DB{path: path}
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
		if _, err := os.Stat(filepath.Dir(path)); err != nil {
			return nil, errors.New("its folder does not exist")
		}
		db.created = true
		widenPages(ctx, path)
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New("it is a folder")
	default:
		if db.path, err = filepath.EvalSymlinks(path); err != nil { // the lock files must be beside the real one
			return nil, err
		}
		if err := checkOurs(ctx, db.path); err != nil {
			return nil, err
		}
	}
	const settings = "_journal_mode=WAL&_synchronous=FULL&_foreign_keys=on&_txlock=immediate&" + busyTimeout
	if db.sql, err = sql.Open("sqlite3", dsn(db.path, settings)); err != nil {
		return nil, err
	}
	if err = db.migrate(ctx); err == nil {
		err = db.closeAbandonedRuns(ctx)
	}
	if err != nil {
		return nil, errors.Join(err, db.sql.Close())
	}
	return db, nil
}

// widenPages starts a new file with pages of 8 KiB. A reduced point takes a little over half of the usual 4 KiB,
// which would waste the rest. If it fails the file is only larger, or else opening it fails too and says why.
func widenPages(ctx context.Context, path string) {
	if db, err := sql.Open("sqlite3", dsn(path, busyTimeout)); err == nil {
		_, _ = db.ExecContext(ctx, `PRAGMA page_size = 8192; PRAGMA journal_mode = WAL`)
		_ = db.Close()
	}
}

const busyTimeout = "_busy_timeout=60000"

func dsn(path, settings string) string {
	return "file:" + strings.NewReplacer("%", "%25", "?", "%3F", "#", "%23").Replace(filepath.ToSlash(path)) + "?" + settings
}

// Close closes the database.
func (db *DB) Close() error {
	var used bool
	err := db.sql.QueryRowContext(context.Background(), `SELECT EXISTS (SELECT 1 FROM runs) OR EXISTS (SELECT 1 FROM derivations)`).Scan(&used)
	if err := errors.Join(err, db.sql.Close()); err != nil || used || !db.created {
		return err
	}
	if _, err := os.Stat(db.path + "-wal"); err == nil { // another process has it open
		return nil
	}
	return os.Remove(db.path)
}

// A querier is the database, a connection or a transaction.
type querier interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// write runs do in a transaction that holds the write lock from its start.
func (db *DB) write(ctx context.Context, do func(*transaction) error) error {
	conn, err := db.sql.Conn(ctx)
	if err != nil {
		return err
	}
	return errors.Join(transact(ctx, conn, "BEGIN IMMEDIATE", do), conn.Close())
}

// read runs do on one unchanging view of the database, and holds up no writer.
func (db *DB) read(ctx context.Context, do func(*transaction) error) error {
	conn, err := db.sql.Conn(ctx)
	if err != nil {
		return err
	}
	return errors.Join(transact(ctx, conn, "BEGIN DEFERRED", do), conn.Close())
}

// A transaction is a connection between BEGIN and COMMIT. It is not an sql.Tx, which cannot choose its
// lock or reach the driver beneath.
type transaction struct {
	*sql.Conn
	inserters []*inserter
}

func transact(ctx context.Context, conn *sql.Conn, begin string, do func(*transaction) error) (err error) {
	if _, err := conn.ExecContext(ctx, begin); err != nil {
		return err
	}
	tx, committed := &transaction{Conn: conn}, false
	defer func() {
		for _, in := range tx.inserters {
			err = errors.Join(err, in.close())
		}
		if !committed { // after some errors SQLite has rolled back already, and refuses to again
			_, _ = conn.ExecContext(context.WithoutCancel(ctx), "ROLLBACK")
		}
	}()
	if err := do(tx); err != nil {
		return err
	}
	for _, in := range tx.inserters {
		if err := in.flush(); err != nil {
			return err
		}
	}
	_, err = conn.ExecContext(ctx, "COMMIT")
	committed = err == nil
	return err
}

// eachRow runs a query, and calls do for each row once it has been scanned into the destinations.
func eachRow(ctx context.Context, q querier, query string, args, into []any, do func() error) (err error) {
	// Given a context that can end, the driver starts a goroutine for every row.
	rows, err := q.QueryContext(context.WithoutCancel(ctx), query, args...)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	for rows.Next() {
		if err := errors.Join(rows.Scan(into...), ctx.Err()); err != nil {
			return err
		}
		if err := do(); err != nil {
			return err
		}
	}
	return rows.Err()
}

// insertRow runs an INSERT, and returns the new row's id.
func insertRow(ctx context.Context, q querier, query string, args ...any) (int64, error) {
	result, err := q.ExecContext(ctx, query, args...)
	if err != nil {
		return 0, err
	}
	return result.LastInsertId()
}

func now() stamp { return stamp(time.Now()) }
