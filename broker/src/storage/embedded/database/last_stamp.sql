-- The last stamp that an item had. It outlasts failed readings and full harvests.
ALTER TABLE items ADD COLUMN last_stamp TEXT;
UPDATE items SET last_stamp = stamp;
