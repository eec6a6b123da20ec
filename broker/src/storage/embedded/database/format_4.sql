-- What one run of a source leaves to the next, as JSON.
ALTER TABLE sources ADD COLUMN state TEXT;
