package datasets

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"
)

// applicationID marks a file as ours: "SLRY".
const applicationID = 0x534C5259

// Each file takes the format from one version to the next, and never changes once it is released.
//
//go:embed migrations/*.sql
var migrationFiles embed.FS

func migrations() []string {
	names, _ := fs.Glob(migrationFiles, "migrations/*.sql") // sorted; it fails only on a bad pattern
	return names
}

// checkOurs looks at a file without writing to it.
func checkOurs(ctx context.Context, path string) error {
	db, err := sql.Open("sqlite3", dsn(path, "mode=rw&_query_only=true&"+busyTimeout))
	if err != nil {
		return err
	}
	_, err = formatVersion(ctx, db)
	return errors.Join(err, db.Close())
}

// formatVersion returns the version of a file of ours, or 0 for an empty one.
func formatVersion(ctx context.Context, q querier) (int, error) {
	var id, version, objects int
	err := q.QueryRowContext(ctx, `SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master)
		FROM pragma_application_id, pragma_user_version`).Scan(&id, &version, &objects)
	switch {
	case err != nil:
		return 0, fmt.Errorf("it cannot be read as a slurrylab database, and is left as it is: %w", err)
	case id != applicationID && (id != 0 || version != 0 || objects != 0):
		return 0, errors.New("it is not a slurrylab database, and is left as it is")
	case version > len(migrations()):
		return 0, fmt.Errorf("it is of format %d, from a newer slurrylab than this one, which knows formats up to %d; it is left as it is",
			version, len(migrations()))
	default:
		return version, nil
	}
}

func (db *DB) migrate(ctx context.Context) error {
	version, err := formatVersion(ctx, db.sql)
	for ; err == nil && version < len(migrations()); version++ {
		err = db.write(ctx, func(tx *transaction) error {
			if current, err := formatVersion(ctx, tx); err != nil || current > version { // another process was quicker
				return err
			}
			script, err := migrationFiles.ReadFile(migrations()[version])
			if err != nil {
				return err
			}
			_, err = tx.ExecContext(ctx, fmt.Sprintf("%s\nPRAGMA application_id = %d; PRAGMA user_version = %d", script, applicationID, version+1))
			return err
		})
	}
	return err
}
