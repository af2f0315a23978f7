-- Times of day are RFC 3339 in UTC. Times within a run are nanoseconds from its start.
-- Numbers are in SI, except samples, which are kept as the instrument gave them.

-- What was measured. Once a run has ended, nothing in this part changes but its revision.

CREATE TABLE runs (
    id        INTEGER PRIMARY KEY AUTOINCREMENT,
    uid       TEXT NOT NULL UNIQUE,        -- the same in every database that holds the run
    name      TEXT NOT NULL UNIQUE,
    kind      TEXT NOT NULL,
    status    TEXT NOT NULL CHECK (status IN ('recording', 'complete', 'interrupted')),
    simulated INTEGER NOT NULL,
    started   TEXT NOT NULL,
    written   TEXT NOT NULL,               -- when it was last added to
    rig_name  TEXT NOT NULL,
    rig_file  TEXT NOT NULL,               -- its text as it then stood; empty for a bare kind
    file_name TEXT NOT NULL,               -- of an import
    file_hash TEXT NOT NULL,               -- SHA-256
    options   TEXT NOT NULL,               -- JSON array: the options of the command that made it
    program   TEXT NOT NULL,
    revision  INTEGER NOT NULL DEFAULT 1   -- counts every change that could alter a result
) STRICT;

CREATE TABLE settings (
    run  INTEGER NOT NULL REFERENCES runs,
    name TEXT NOT NULL,
    text TEXT NOT NULL,                    -- as given to --set
    PRIMARY KEY (run, name)
) STRICT, WITHOUT ROWID;

-- A channel is an instrument's output or a sheet's column. A sample's value in `unit` is offset + gain × raw.
CREATE TABLE channels (
    run         INTEGER NOT NULL REFERENCES runs,
    number      INTEGER NOT NULL,
    name        TEXT NOT NULL,
    instrument  TEXT NOT NULL,
    unit        TEXT NOT NULL,
    gain        REAL NOT NULL,
    offset      REAL NOT NULL,
    reduced     INTEGER NOT NULL,          -- the column came from an export, with its uncertainty whole
    calibration INTEGER REFERENCES calibrations,
    samples     INTEGER NOT NULL DEFAULT 0,
    bad         INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (run, number)
) STRICT, WITHOUT ROWID;

CREATE TABLE chunks (
    id       INTEGER PRIMARY KEY,
    run      INTEGER NOT NULL,
    channel  INTEGER NOT NULL,
    first    INTEGER NOT NULL,
    last     INTEGER NOT NULL,
    count    INTEGER NOT NULL,
    encoding INTEGER NOT NULL,
    checksum INTEGER NOT NULL,
    data     BLOB NOT NULL,
    FOREIGN KEY (run, channel) REFERENCES channels
) STRICT;
CREATE INDEX chunks_in_order ON chunks (run, channel, first, id, last, count);

CREATE TABLE events (
    id     INTEGER PRIMARY KEY,
    run    INTEGER NOT NULL REFERENCES runs,
    time   INTEGER NOT NULL,
    kind   TEXT NOT NULL,
    source TEXT NOT NULL,
    text   TEXT NOT NULL,
    count  INTEGER NOT NULL,
    data   BLOB                            -- rejected bytes
) STRICT;
CREATE INDEX events_in_order ON events (run, time);

-- A point as it was taken: a row of a sheet, or the window of samples from start up to stop.
CREATE TABLE points (
    run    INTEGER NOT NULL REFERENCES runs,
    number INTEGER NOT NULL,
    role   TEXT NOT NULL CHECK (role IN ('point', 'zero', 'discarded')),
    line   INTEGER,
    start  INTEGER,
    stop   INTEGER,
    PRIMARY KEY (run, number)
) STRICT, WITHOUT ROWID;

CREATE TABLE labels (
    run   INTEGER NOT NULL,
    point INTEGER NOT NULL,
    place INTEGER NOT NULL,
    name  TEXT NOT NULL,
    text  TEXT NOT NULL,
    PRIMARY KEY (run, point, place),
    FOREIGN KEY (run, point) REFERENCES points DEFERRABLE INITIALLY DEFERRED
) STRICT, WITHOUT ROWID;

CREATE TABLE readings (
    run   INTEGER NOT NULL,
    point INTEGER NOT NULL,
    place INTEGER NOT NULL,
    name  TEXT NOT NULL,
    value REAL,                            -- NULL for an empty cell
    u     REAL,                            -- NULL for an empty cell in a u(name) column
    shape TEXT,                            -- NULL for normal
    dof   REAL,                            -- NULL for infinite
    PRIMARY KEY (run, point, place),
    FOREIGN KEY (run, point) REFERENCES points DEFERRABLE INITIALLY DEFERRED
) STRICT, WITHOUT ROWID;

-- What was put right afterwards.

CREATE TABLE corrections (
    id        INTEGER PRIMARY KEY AUTOINCREMENT,
    run       INTEGER NOT NULL REFERENCES runs,
    kind      TEXT NOT NULL CHECK (kind IN ('exclude', 'set', 'calibration')),
    point     INTEGER NOT NULL,            -- as numbered in the results; 0 for the whole run
    name      TEXT NOT NULL,
    text      TEXT NOT NULL,               -- the new quantity or label, or a calibration's uid
    reason    TEXT NOT NULL,
    made      TEXT NOT NULL,
    withdrawn TEXT
) STRICT;

-- What was derived. Each reduction, fit and calibration is a derivation, with its own list of sources.

CREATE TABLE derivations (
    id      INTEGER PRIMARY KEY AUTOINCREMENT,
    made    TEXT NOT NULL,
    program TEXT NOT NULL,
    options TEXT NOT NULL                  -- JSON array
) STRICT;

CREATE TABLE dependencies (
    derivation INTEGER NOT NULL REFERENCES derivations ON DELETE CASCADE,
    run        INTEGER NOT NULL REFERENCES runs,
    revision   INTEGER NOT NULL,
    PRIMARY KEY (derivation, run)
) STRICT, WITHOUT ROWID;

-- Two rows with the same key and member are the same error, in any derivation and any database.
CREATE TABLE sources (
    derivation INTEGER NOT NULL,
    number     INTEGER NOT NULL,
    family     INTEGER NOT NULL,
    member     INTEGER NOT NULL,
    dof        REAL,
    PRIMARY KEY (derivation, number)
) STRICT, WITHOUT ROWID;

CREATE TABLE source_families (
    derivation INTEGER NOT NULL REFERENCES derivations ON DELETE CASCADE,
    number     INTEGER NOT NULL,
    name       TEXT NOT NULL,
    origin     TEXT NOT NULL,
    key        TEXT NOT NULL,
    sample     TEXT NOT NULL,
    shape      TEXT NOT NULL,
    shared     INTEGER NOT NULL,
    PRIMARY KEY (derivation, number)
) STRICT, WITHOUT ROWID;

CREATE TABLE reductions (
    derivation INTEGER PRIMARY KEY REFERENCES derivations ON DELETE CASCADE,
    run        INTEGER NOT NULL UNIQUE REFERENCES runs,
    baseline   INTEGER REFERENCES runs
) STRICT;

CREATE TABLE quantities (
    derivation INTEGER NOT NULL REFERENCES derivations ON DELETE CASCADE,
    number     INTEGER NOT NULL,
    name       TEXT NOT NULL,
    role       TEXT NOT NULL CHECK (role IN ('input', 'result')),
    unit       TEXT NOT NULL,
    PRIMARY KEY (derivation, number)
) STRICT, WITHOUT ROWID;

CREATE TABLE results (
    derivation INTEGER NOT NULL,
    point      INTEGER NOT NULL,
    quantity   INTEGER NOT NULL,
    value      REAL NOT NULL,
    u          REAL NOT NULL,
    PRIMARY KEY (derivation, point, quantity)
) STRICT, WITHOUT ROWID;

-- A slurry point has over a hundred components, and a row for each would take most of a reduction's time.
-- They are JSON, [[quantity, value, {"source": component, ...}], ...]; v_components gives a row for each.
CREATE TABLE reduced (
    id         INTEGER PRIMARY KEY,
    derivation INTEGER NOT NULL,
    scope      TEXT NOT NULL CHECK (scope IN ('point', 'summary')),
    number     INTEGER NOT NULL,           -- of a summary: 0 for the whole run, then each group
    detail     INTEGER NOT NULL,           -- a point's line in its file, or the points in a summary
    labels     TEXT NOT NULL,              -- JSON: [[name, text], ...]
    flags      TEXT NOT NULL,              -- JSON: [[code, message], ...]
    components TEXT NOT NULL,
    UNIQUE (derivation, scope, number)
) STRICT;

CREATE TABLE fits (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    derivation INTEGER NOT NULL UNIQUE REFERENCES derivations,
    uid        TEXT NOT NULL UNIQUE,
    model      TEXT NOT NULL,
    equation   TEXT NOT NULL,
    logarithms INTEGER NOT NULL,
    data       TEXT NOT NULL,              -- JSON array: the runs or sheets
    labels     TEXT NOT NULL,              -- of the group, as in reduced
    variables  TEXT NOT NULL,              -- JSON: [[name, unit], ...]
    dof        INTEGER NOT NULL,
    rss        REAL NOT NULL,
    stopped    TEXT NOT NULL,
    flags      TEXT NOT NULL,
    simulated  INTEGER NOT NULL
) STRICT;

CREATE TABLE fit_points (
    derivation INTEGER NOT NULL,
    number     INTEGER NOT NULL,
    data       INTEGER NOT NULL,           -- its place in fits.data, from 0
    point      INTEGER NOT NULL,
    line       INTEGER NOT NULL,
    measured   REAL NOT NULL,
    calculated REAL NOT NULL,
    residual   REAL NOT NULL,
    outlier    INTEGER NOT NULL,
    variables  TEXT NOT NULL,              -- JSON: [[value, u], ...]
    PRIMARY KEY (derivation, number)
) STRICT, WITHOUT ROWID;

-- The constants of a fit, or the coefficients of a calibration.
CREATE TABLE constants (
    derivation INTEGER NOT NULL REFERENCES derivations,
    number     INTEGER NOT NULL,
    name       TEXT NOT NULL,
    unit       TEXT NOT NULL,
    value      REAL NOT NULL,
    u          REAL NOT NULL,
    u_scatter  REAL NOT NULL,
    u_shared   REAL NOT NULL,
    fixed      INTEGER NOT NULL,
    low        REAL,                       -- the bootstrap's 95 % interval
    high       REAL,
    PRIMARY KEY (derivation, number)
) STRICT, WITHOUT ROWID;

CREATE TABLE constant_components (
    derivation INTEGER NOT NULL,
    constant   INTEGER NOT NULL,
    source     INTEGER NOT NULL,
    u          REAL NOT NULL,
    PRIMARY KEY (derivation, constant, source),
    FOREIGN KEY (derivation, constant) REFERENCES constants
) STRICT, WITHOUT ROWID;

CREATE TABLE covariances (
    derivation INTEGER NOT NULL REFERENCES derivations,
    first      INTEGER NOT NULL,
    second     INTEGER NOT NULL,
    value      REAL NOT NULL,
    PRIMARY KEY (derivation, first, second)
) STRICT, WITHOUT ROWID;

-- The true value is Σ cₖ ((indicated − centre)/half_range)ᵏ, with the cₖ in constants.
CREATE TABLE calibrations (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    derivation INTEGER NOT NULL UNIQUE REFERENCES derivations,
    uid        TEXT NOT NULL UNIQUE,
    rig_name   TEXT NOT NULL,
    channel    TEXT NOT NULL,
    unit       TEXT NOT NULL,              -- that the channel shows
    date       TEXT NOT NULL,
    due        TEXT,
    centre     REAL NOT NULL,
    half_range REAL NOT NULL,
    sd         REAL NOT NULL,
    simulated  INTEGER NOT NULL,
    note       TEXT NOT NULL
) STRICT;

CREATE TABLE calibration_points (
    calibration INTEGER NOT NULL REFERENCES calibrations,
    number      INTEGER NOT NULL,
    indicated   REAL NOT NULL,
    reference   REAL NOT NULL,
    residual    REAL NOT NULL,
    PRIMARY KEY (calibration, number)
) STRICT, WITHOUT ROWID;

CREATE VIEW derivation_states AS
SELECT d.id AS derivation,
       EXISTS (SELECT 1 FROM dependencies e JOIN runs r ON r.id = e.run
               WHERE e.derivation = d.id AND e.revision <> r.revision) AS stale,
       EXISTS (SELECT 1 FROM dependencies e JOIN runs r ON r.id = e.run
               WHERE e.derivation = d.id AND r.simulated) AS simulated
FROM derivations d;

CREATE VIEW current_reductions AS
SELECT x.derivation, r.name AS run, s.simulated
FROM reductions x JOIN runs r ON r.id = x.run JOIN derivation_states s ON s.derivation = x.derivation
WHERE NOT s.stale;

-- The views that are promised to other programs. None shows what a correction has made stale.

-- A recorder writes several times a second, so one that has been quiet for a minute is gone.
CREATE VIEW v_runs AS
SELECT id, name, kind,
       CASE WHEN status = 'recording' AND julianday('now') - julianday(written) > 1.0 / 1440
            THEN 'interrupted' ELSE status END AS status,
       started, simulated
FROM runs;

CREATE VIEW v_results AS
SELECT c.run, v.point, q.name AS quantity, v.value, v.u, q.unit, c.simulated
FROM current_reductions c
JOIN results v ON v.derivation = c.derivation
JOIN quantities q ON q.derivation = v.derivation AND q.number = v.quantity;

CREATE VIEW v_constants AS
SELECT f.id AS fit, f.model, k.name, k.value, k.u, f.simulated
FROM fits f JOIN derivation_states s ON s.derivation = f.derivation JOIN constants k ON k.derivation = f.derivation
WHERE NOT s.stale;

CREATE VIEW v_labels AS
SELECT c.run, p.number AS point, json_extract(j.value, '$[0]') AS name, json_extract(j.value, '$[1]') AS text
FROM current_reductions c JOIN reduced p ON p.derivation = c.derivation AND p.scope = 'point', json_each(p.labels) j;

CREATE VIEW v_flags AS
SELECT c.run, p.number AS point, json_extract(j.value, '$[0]') AS code, json_extract(j.value, '$[1]') AS message
FROM current_reductions c JOIN reduced p ON p.derivation = c.derivation AND p.scope = 'point', json_each(p.flags) j;

CREATE VIEW v_components AS
SELECT c.run, p.number AS point, q.name AS quantity, q.role, f.name AS source,
       f.key || '#' || s.member AS source_id, f.shared, 1.0 * term.value AS component
FROM current_reductions c
JOIN reduced p ON p.derivation = c.derivation AND p.scope = 'point', json_each(p.components) entry, json_each(entry.value, '$[2]') term
JOIN quantities q ON q.derivation = p.derivation AND q.number = json_extract(entry.value, '$[0]')
JOIN sources s ON s.derivation = p.derivation AND s.number = CAST(term.key AS INTEGER)
JOIN source_families f ON f.derivation = s.derivation AND f.number = s.family;
