-- The last stamp that an item had. Failed readings and full harvests do not clear it.
ALTER TABLE items ADD COLUMN last_stamp TEXT;
UPDATE items SET last_stamp = stamp;
