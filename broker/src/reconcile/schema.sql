-- All of this is derived from the catalogue, and is made again when the rules change.

CREATE TABLE state (method INTEGER NOT NULL, rules TEXT NOT NULL, sequence INTEGER NOT NULL, identifier TEXT);

CREATE TABLE records (id INTEGER PRIMARY KEY, identifier TEXT NOT NULL UNIQUE, profile TEXT NOT NULL);

-- Only records that share a key are compared. Where a key has a year, one with another year is not even loaded.
CREATE TABLE blocks (
    key INTEGER, source INTEGER, record INTEGER, year INTEGER, PRIMARY KEY (key, source, record)
) WITHOUT ROWID;

-- Similar records, stored in both directions. Whether they are linked depends on competing pairs.
CREATE TABLE pairs (
    record INTEGER, other INTEGER, source INTEGER NOT NULL, score REAL NOT NULL, reason TEXT NOT NULL,
    PRIMARY KEY (record, other)
) WITHOUT ROWID;

-- How each record names a person or an organisation. A block is clustered as a whole.
-- Rows are only appended, so that a batch rewrites the small index and not the table.
CREATE TABLE appearances (block INTEGER NOT NULL, record INTEGER NOT NULL, agents TEXT NOT NULL);
CREATE INDEX appearances_by_block ON appearances (block, record);

-- Records and blocks whose links are out of date.
CREATE TABLE stale (is_block INTEGER, id INTEGER, PRIMARY KEY (is_block, id)) WITHOUT ROWID;

-- Two things are the same, or are not. Each row represents seven statements, and is found by keys of its IRIs.
CREATE TABLE links (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    owner INTEGER NOT NULL,
    axiom INTEGER NOT NULL UNIQUE,
    first_key INTEGER NOT NULL,
    second_key INTEGER NOT NULL,
    first TEXT NOT NULL,
    predicate TEXT NOT NULL,
    second TEXT NOT NULL,
    reason TEXT NOT NULL
);
CREATE INDEX links_by_owner ON links (owner);
CREATE INDEX links_by_first ON links (first_key);
CREATE INDEX links_by_second ON links (second_key);

-- All other statements.
CREATE TABLE facts (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    owner INTEGER NOT NULL,
    graph TEXT NOT NULL,
    subject TEXT NOT NULL,
    predicate TEXT NOT NULL,
    object TEXT NOT NULL,
    datatype TEXT NOT NULL, -- empty for an IRI
    UNIQUE (subject, predicate, object)
);
CREATE INDEX facts_by_owner ON facts (owner);
CREATE INDEX facts_by_object ON facts (object);
CREATE INDEX facts_by_predicate ON facts (predicate);
