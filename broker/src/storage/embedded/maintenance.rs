//! Backup, restore, and deletion of derived data. All functions here block.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tokio::sync::mpsc::Receiver;

use super::{DataFolder, EngineError, database, transfer};
use crate::storage::Part;

/// A database, and the files in which SQLite keeps its latest changes.
const DATABASE_SUFFIXES: [&str; 3] = ["", "-wal", "-shm"];

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

fn ignore_not_found(result: io::Result<()>, path: &Path) -> Result<(), EngineError> {
    match result {
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(EngineError::at(path, error)),
        _ => Ok(()),
    }
}

/// Copies the database of `from` to a temporary file in `to`, and checks it. Returns its path and record count.
fn checked_copy(from: &DataFolder, to: &DataFolder) -> Result<(PathBuf, u64), EngineError> {
    let copy = with_suffix(&to.database(), ".partial");
    ignore_not_found(fs::remove_file(&copy), &copy)?;
    let records = database::copy(&from.database(), &copy).inspect_err(|_| drop(fs::remove_file(&copy)))?;
    File::open(&copy).and_then(|file| file.sync_all()).map_err(|error| EngineError::at(&copy, error))?;
    Ok((copy, records))
}

fn put_in_place(copy: &Path, folder: &DataFolder) -> Result<(), EngineError> {
    let moved = fs::rename(copy, folder.database()).and_then(|()| File::open(folder.path())?.sync_all());
    moved.map_err(|error| EngineError::at(folder.database(), error))
}

pub(super) fn with_catalogue(path: &Path) -> Result<DataFolder, EngineError> {
    Some(DataFolder::new(path))
        .filter(DataFolder::has_catalogue)
        .ok_or_else(|| EngineError::Missing(path.to_owned()))
}

/// Writes a consistent snapshot of the catalogue, even while another process writes. Returns the number of records.
///
/// An earlier backup in the target folder is replaced only when the new backup is complete.
pub(crate) fn backup(data_dir: &Path, target: &Path) -> Result<u64, EngineError> {
    let data = with_catalogue(data_dir)?;
    let backup = for_backup(target)?;
    let (copy, records) = checked_copy(&data, &backup)?;
    put_in_place(&copy, &backup).map(|()| records)
}

fn for_backup(target: &Path) -> Result<DataFolder, EngineError> {
    let backup = DataFolder::new(target);
    if backup.has_been_used() {
        return Err(EngineError::at(target, io::Error::other("it is a data folder; back up into another")));
    }
    fs::create_dir_all(target).map(|()| backup).map_err(|error| EngineError::at(target, error))
}

/// Like [`backup`], for a catalogue that arrives in parts. `None` if the last part does not arrive.
pub(crate) fn backup_from(parts: Receiver<Vec<Part>>, target: &Path) -> Result<Option<u64>, EngineError> {
    assemble(parts, &for_backup(target)?)
}

/// Like [`backup_from`], into a data folder that has no catalogue.
pub(crate) fn create_from(parts: Receiver<Vec<Part>>, data_dir: &Path) -> Result<Option<u64>, EngineError> {
    let data = DataFolder::new(data_dir);
    let _lock = data.lock()?;
    if data.has_catalogue() {
        let cause =
            io::Error::other("the folder has a catalogue already; name another folder with --data-dir");
        return Err(EngineError::at(data_dir, cause));
    }
    drop_derived(&data)?;
    assemble(parts, &data)
}

fn remove_database(path: &Path) -> Result<(), EngineError> {
    let files = DATABASE_SUFFIXES.map(|suffix| with_suffix(path, suffix));
    files.iter().try_for_each(|file| ignore_not_found(fs::remove_file(file), file))
}

/// Clears and returns the path at which a new database is written until it is complete.
fn partial_database(folder: &DataFolder) -> Result<PathBuf, EngineError> {
    let partial = with_suffix(&folder.database(), ".partial");
    remove_database(&partial).map(|()| partial)
}

fn assemble(mut parts: Receiver<Vec<Part>>, folder: &DataFolder) -> Result<Option<u64>, EngineError> {
    let partial = partial_database(folder)?;
    match transfer::import(&partial, &mut parts) {
        Ok(Some(records)) => put_in_place(&partial, folder).map(|()| Some(records)),
        failed => remove_database(&partial).and(failed),
    }
}

/// Rewrites the database, and deletes all derived data. No deleted text remains in a free page, in a replaced record or
/// in a compression dictionary.
pub(crate) fn rewrite(data_dir: &Path) -> Result<(), EngineError> {
    let data = with_catalogue(data_dir)?;
    let _lock = data.lock()?;
    drop_derived(&data)?;
    let partial = partial_database(&data)?;
    let (sender, mut parts) = tokio::sync::mpsc::channel(1);
    let database = data.database();
    let exporter = std::thread::spawn(move || transfer::export_file(&database, &sender));
    let imported = transfer::import(&partial, &mut parts);
    drop(parts);
    let exported =
        exporter.join().unwrap_or_else(|_| Err(io::Error::other("the database cannot be read").into()));
    if let Err(error) = exported.and(imported) {
        return remove_database(&partial).and(Err(error));
    }
    // This fails while another process reads the database. The old write-ahead log must not be applied to the new
    // database.
    database::connect_to_write(&data.database())?.pragma_update(None, "journal_mode", "delete")?;
    put_in_place(&partial, &data)
}

/// Replaces the catalogue with a backup. Returns the backup's number of records, and where the old catalogue was moved.
pub(crate) fn restore(source: &Path, data_dir: &Path) -> Result<(u64, Option<PathBuf>), EngineError> {
    let backup = with_catalogue(source)
        .map_err(|_| EngineError::at(source, io::Error::other("it holds no backup")))?;
    let data = DataFolder::new(data_dir);
    let _lock = data.lock()?;
    let (copy, records) = checked_copy(&backup, &data)?;
    drop_derived(&data)?;
    let mut folders = (1..).map(|number| data_dir.join(format!("before-restore-{number}")));
    let aside = folders.find(|folder| !folder.exists()).filter(|_| data.has_catalogue());
    if let Some(aside) = &aside {
        fs::create_dir(aside).map_err(|error| EngineError::at(aside, error))?;
    }
    for suffix in DATABASE_SUFFIXES {
        let old = with_suffix(&data.database(), suffix);
        let cleared = match &aside {
            Some(aside) => fs::rename(&old, with_suffix(&DataFolder::new(aside).database(), suffix)),
            None => fs::remove_file(&old),
        };
        ignore_not_found(cleared, &old)?;
    }
    put_in_place(&copy, &data).map(|()| (records, aside))
}

/// Deletes the index and the links. They are rebuilt when the catalogue is next opened.
pub(crate) fn drop_index(data_dir: &Path) -> Result<(), EngineError> {
    let data = with_catalogue(data_dir)?;
    let _lock = data.lock()?;
    drop_derived(&data)
}

fn drop_derived(data: &DataFolder) -> Result<(), EngineError> {
    ignore_not_found(fs::remove_dir_all(data.index()), &data.index())?;
    ignore_not_found(fs::remove_file(data.links()), &data.links())
}
