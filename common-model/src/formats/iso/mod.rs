//! ISO 19115 as XML. One reader serves ISO 19139 and ISO 19115-3, which mostly share their local
//! names; ISO 19139 is written.

mod descriptor;
mod original;
mod read;
mod write;

pub(super) use descriptor::{ISO_19115_3, ISO_19139};
pub(super) use write::write;

/// The `initiativeType` of an aggregate that is a research project.
const PROJECT: &str = "project";
/// The `initiativeType` of an aggregate that is a publication. The value is our own.
const PUBLICATION: &str = "publication";

/// `MD_Metadata`, `MI_Metadata`, and the roots of profiles such as `CHE_MD_Metadata`.
pub(super) fn is_root(name: &str) -> bool {
    name.strip_suffix("_Metadata").is_some_and(|class| {
        class.len() >= 2 && class.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'_')
    })
}

/// The `MD_CharacterSetCode` for a name such as `UTF-8` or `ISO-8859-1`.
pub(super) fn character_set(name: &str) -> String {
    match name.to_ascii_lowercase().replace(['-', ' '], "") {
        lower if lower.starts_with("utf") => lower,
        lower => {
            lower.strip_prefix("iso8859").map_or_else(|| name.to_owned(), |part| format!("8859part{part}"))
        }
    }
}
