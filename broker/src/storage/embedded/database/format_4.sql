-- The state that one run of a source passes to the next, as JSON.
ALTER TABLE sources ADD COLUMN state TEXT;
