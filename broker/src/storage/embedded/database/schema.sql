-- Data format 1. Times are milliseconds since 1970.

CREATE TABLE settings (name TEXT PRIMARY KEY, value NOT NULL) WITHOUT ROWID;
INSERT INTO settings VALUES ('catalogue', lower(hex(randomblob(16))));

CREATE TABLE sources (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    location TEXT NOT NULL,
    kind TEXT NOT NULL,
    settings TEXT NOT NULL,
    cursor TEXT,
    checkpoint TEXT,
    listing INTEGER NOT NULL DEFAULT 0, -- the run that began the current listing
    last_success INTEGER
);

CREATE TABLE runs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    source INTEGER NOT NULL,
    report TEXT NOT NULL -- JSON
);
CREATE INDEX runs_by_source ON runs (source);

-- What sources list: files, or records of a catalogue.
CREATE TABLE items (
    id INTEGER PRIMARY KEY,
    source INTEGER NOT NULL,
    name TEXT NOT NULL,
    stamp TEXT,
    listing INTEGER NOT NULL, -- the last listing that had it
    reading INTEGER NOT NULL DEFAULT 0, -- its last whole reading
    withdrawn INTEGER NOT NULL DEFAULT 0,
    UNIQUE (source, name)
);

CREATE TABLE findings (
    item INTEGER NOT NULL,
    reading INTEGER NOT NULL,
    rejected INTEGER NOT NULL,
    identifier TEXT,
    message TEXT NOT NULL
);
CREATE INDEX findings_by_item ON findings (item);

-- One row for every identifier ever seen. A row without a body is a tombstone.
CREATE TABLE entries (
    id INTEGER PRIMARY KEY,
    identifier TEXT NOT NULL UNIQUE,
    sequence INTEGER NOT NULL UNIQUE,
    changed INTEGER NOT NULL,
    source TEXT NOT NULL,
    body INTEGER
);

-- Each item's own version of a record.
CREATE TABLE copies (
    id INTEGER PRIMARY KEY,
    entry INTEGER NOT NULL,
    item INTEGER NOT NULL,
    origin_identifier TEXT,
    digest BLOB NOT NULL,
    modified INTEGER,
    reading INTEGER NOT NULL, -- the last reading of the item that yielded it
    body INTEGER NOT NULL
);
CREATE INDEX copies_by_entry ON copies (entry);
CREATE INDEX copies_by_item ON copies (item);

-- A body never changes, so that an older snapshot of the index still finds the record that it indexed.
CREATE TABLE bodies (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    format TEXT NOT NULL,
    record BLOB NOT NULL, -- JSON, in a zstd frame
    original BLOB NOT NULL -- UTF-8, in a zstd frame
);

-- Bodies to delete once every snapshot in use has reached the sequence number.
CREATE TABLE retired (body INTEGER PRIMARY KEY, sequence INTEGER NOT NULL);
