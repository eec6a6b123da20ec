-- All of this is derived from the catalogue, and is made again when the rules change.

CREATE TABLE state (rules TEXT NOT NULL, sequence INTEGER NOT NULL, identifier TEXT);

CREATE TABLE records (id INTEGER PRIMARY KEY, identifier TEXT NOT NULL UNIQUE, profile TEXT NOT NULL);

-- Only records that share a key are compared.
CREATE TABLE blocks (key INTEGER, source INTEGER, record INTEGER, PRIMARY KEY (key, source, record)) WITHOUT ROWID;

-- Records that are alike, both ways round. Whether they are linked depends on their rivals.
CREATE TABLE pairs (
    record INTEGER, other INTEGER, source INTEGER NOT NULL, score REAL NOT NULL, reason TEXT NOT NULL,
    PRIMARY KEY (record, other)
) WITHOUT ROWID;

-- How each record names a person or an organisation. A block is clustered as a whole.
CREATE TABLE appearances (block INTEGER, record INTEGER, agents TEXT NOT NULL, PRIMARY KEY (block, record)) WITHOUT ROWID;

-- Records and blocks whose links are out of date.
CREATE TABLE stale (is_block INTEGER, id INTEGER, PRIMARY KEY (is_block, id)) WITHOUT ROWID;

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
