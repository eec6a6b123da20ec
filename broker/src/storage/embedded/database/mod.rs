//! The SQLite database: its format, and its connections.

pub(super) mod bodies;
pub(super) mod copies;
pub(super) mod dictionaries;
pub(super) mod entries;
pub(super) mod history;
pub(super) mod holdings;
pub(super) mod remap;
pub(super) mod runs;
pub(super) mod status;
pub(super) mod sweep;

use std::path::{Path, PathBuf};
use std::time::Duration;

use parking_lot::Mutex;
use rusqlite::config::DbConfig;
use rusqlite::{Connection, OpenFlags};

use super::EngineError;

pub(super) type BodyId = u64;

/// The step at index N takes a database from format N to format N + 1. Released steps never change.
const MIGRATIONS: [&str; 4] = [
    include_str!("schema.sql"),
    include_str!("last_stamp.sql"),
    include_str!("format_3.sql"),
    include_str!("format_4.sql"),
];
const FORMAT: u32 = MIGRATIONS.len() as u32;
/// "isob", in the file's header.
const APPLICATION_ID: u32 = 0x6973_6f62;
const BUSY_TIMEOUT: Duration = Duration::from_secs(30);
const STATEMENT_CACHE_SIZE: usize = 64;

fn connect(path: &Path, flags: OpenFlags) -> Result<(Connection, u32), EngineError> {
    let inspect = || {
        let database = Connection::open_with_flags(path, flags | OpenFlags::SQLITE_OPEN_NO_MUTEX)?;
        database.busy_timeout(BUSY_TIMEOUT)?;
        // Otherwise a cached statement is compiled again whenever its values change.
        database.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
        database.set_prepared_statement_cache_capacity(STATEMENT_CACHE_SIZE);
        let number = |sql| database.query_row(sql, [], |row| row.get::<_, u32>(0));
        let header = (
            number("PRAGMA application_id")?,
            number("PRAGMA user_version")?,
            number("SELECT count(*) FROM sqlite_schema")?,
        );
        Ok::<_, rusqlite::Error>((database, header))
    };
    match inspect().map_err(|error| EngineError::at(path, error))? {
        (_, (APPLICATION_ID, found, _)) if found > FORMAT => {
            Err(EngineError::NewerFormat { path: path.to_owned(), found, known: FORMAT })
        }
        (database, (APPLICATION_ID, format, _) | (0, format @ 0, 0)) => Ok((database, format)),
        _ => Err(EngineError::Foreign(path.to_owned())),
    }
}

pub(super) fn connect_to_write(path: &Path) -> Result<Connection, EngineError> {
    let (mut database, format) =
        connect(path, OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_CREATE)?;
    database.execute_batch(
        "PRAGMA page_size = 8192; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA cache_size = -32000;
         PRAGMA wal_autocheckpoint = 24000; PRAGMA journal_size_limit = 16777216;",
    )?;
    if format < FORMAT {
        let transaction = database.transaction()?;
        MIGRATIONS[format as usize..].iter().try_for_each(|step| transaction.execute_batch(step))?;
        transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
        transaction.pragma_update(None, "user_version", FORMAT)?;
        transaction.commit()?;
    }
    Ok(database)
}

pub(super) fn connect_to_read(path: &Path) -> Result<Connection, EngineError> {
    let (database, _) = connect(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    database.pragma_update(None, "query_only", true)?;
    Ok(database)
}

/// Copies a consistent snapshot of a database, and checks the copy. Returns the number of served records.
pub(super) fn copy(from: &Path, to: &Path) -> Result<u64, EngineError> {
    let (source, _) = connect(from, OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_CREATE)?;
    let copied = || {
        source.execute("VACUUM INTO ?", [to.to_string_lossy()])?;
        let copy = Connection::open_with_flags(to, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
        let verdict: String = copy.query_row("PRAGMA quick_check", [], |row| row.get(0))?;
        Ok::<_, rusqlite::Error>((
            verdict,
            copy.query_row("SELECT count(body) FROM entries", [], |row| row.get(0))?,
        ))
    };
    match copied().map_err(|error| EngineError::at(from, error))? {
        (verdict, records) if verdict == "ok" => Ok(records),
        (verdict, _) => {
            Err(EngineError::at(from, std::io::Error::other(format!("the database is damaged: {verdict}"))))
        }
    }
}

/// A random name that ties an index to this database.
pub(super) fn catalogue_id(database: &Connection) -> Result<String, EngineError> {
    Ok(database.query_row("SELECT value FROM settings WHERE name = 'catalogue'", [], |row| row.get(0))?)
}

/// Connections for reading, kept for reuse.
pub(super) struct Readers {
    path: PathBuf,
    idle: Mutex<Vec<Connection>>,
}

impl Readers {
    pub(super) fn new(path: PathBuf) -> Self {
        Self { path, idle: Mutex::default() }
    }

    /// Runs `work` in one read transaction.
    pub(super) fn with<T>(
        &self,
        work: impl FnOnce(&Connection) -> Result<T, EngineError>,
    ) -> Result<T, EngineError> {
        let idle = self.idle.lock().pop();
        let mut database = idle.map_or_else(|| connect_to_read(&self.path), Ok)?;
        let result = work(&*database.transaction()?);
        self.idle.lock().push(database);
        result
    }
}
