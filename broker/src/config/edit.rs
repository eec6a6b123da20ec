//! Adds and removes sources, keeping the rest of the file and its comments as they are.

use std::io::Write;
use std::path::Path;

use toml_edit::{ArrayOfTables, DocumentMut, Item, RawString, Table, value};

use super::{ConfigError, read_text};

pub(crate) fn add_source(path: &Path, name: &str, url: &str, kind: &str) -> Result<(), ConfigError> {
    edit(path, |document| {
        let mut table = Table::new();
        table.extend([("name", value(name)), ("url", value(url)), ("type", value(kind))]);
        // Comments at the end of the file belong to what is above them.
        let above = document.trailing().as_str().unwrap_or_default().to_owned();
        if !above.trim().is_empty() {
            table.decor_mut().set_prefix(format!("{}\n\n", above.trim_end()));
            document.set_trailing("");
        }
        match document.entry("source").or_insert(Item::ArrayOfTables(ArrayOfTables::new())) {
            Item::ArrayOfTables(sources) => sources.push(table),
            inline => {
                if let Some(sources) = inline.as_array_mut() {
                    sources.push(table.into_inline_table());
                }
            }
        }
    })
}

pub(crate) fn remove_source(path: &Path, name: &str) -> Result<(), ConfigError> {
    edit(path, |document| {
        let is_named = |written: Option<&str>| written.map(str::trim) == Some(name);
        let Some(item) = document.get_mut("source") else { return };
        if let Some(inline) = item.as_array_mut() {
            inline.retain(|source| {
                !is_named(source.as_inline_table().and_then(|table| table.get("name")?.as_str()))
            });
        }
        let Some(sources) = item.as_array_of_tables_mut() else { return };
        let Some(index) = sources.iter().position(|table| is_named(table.get("name").and_then(Item::as_str)))
        else {
            return;
        };
        // Comments above the table may be about the whole file, so they stay.
        let prefix =
            |table: &Table| table.decor().prefix().and_then(RawString::as_str).unwrap_or_default().to_owned();
        let comments = sources.get(index).map(prefix).unwrap_or_default().trim_end().to_owned();
        sources.remove(index);
        if comments.is_empty() {
            return;
        }
        match sources.get_mut(index) {
            Some(next) => {
                let joined = format!("{comments}\n{}", prefix(next));
                next.decor_mut().set_prefix(joined);
            }
            None => {
                let joined = format!("{comments}\n{}", document.trailing().as_str().unwrap_or_default());
                document.set_trailing(joined);
            }
        }
    })
}

fn edit(path: &Path, change: impl FnOnce(&mut DocumentMut)) -> Result<(), ConfigError> {
    let failed =
        |cause: &dyn std::fmt::Display| ConfigError::File { path: path.to_owned(), cause: cause.to_string() };
    let text = read_text(path)?;
    let mut document: DocumentMut =
        text.parse().map_err(|error: toml_edit::TomlError| failed(&error.message()))?;
    change(&mut document);
    let edited = document.to_string();
    let edited =
        if text.contains("\r\n") { edited.replace("\r\n", "\n").replace('\n', "\r\n") } else { edited };
    replace(path, &edited).map_err(|error| failed(&error))
}

/// Replaces the file atomically: a crash leaves either the old content or the new content.
fn replace(path: &Path, text: &str) -> std::io::Result<()> {
    let Ok(path) = path.canonicalize() else { return std::fs::write(path, text) };
    let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(Path::new(".")))?;
    file.write_all(text.as_bytes())?;
    let old = std::fs::metadata(&path)?;
    file.as_file().set_permissions(old.permissions())?;
    crate::ownership::give_to_owner_of(&old, file.as_file());
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|error| error.error)
}
