-- When a source was last read in full.
ALTER TABLE sources ADD COLUMN last_full INTEGER;
UPDATE sources SET last_full = last_success;

-- zstd dictionaries, by a hash of their content. A dictionary never changes.
CREATE TABLE dictionaries (id INTEGER PRIMARY KEY, content BLOB NOT NULL);
ALTER TABLE sources ADD COLUMN dictionary INTEGER;
-- From this format on, `original` may be empty. The original then follows the JSON in the frame of `record`, after a
-- zero byte.
ALTER TABLE bodies ADD COLUMN dictionary INTEGER;
