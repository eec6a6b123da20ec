-- When a source was last read in full.
ALTER TABLE sources ADD COLUMN last_full INTEGER;
UPDATE sources SET last_full = last_success;
