//! Generates names for sources and files.

use isobroker_accessors::Location;
use isobroker_model::query::text::fold;

use super::Name;

const MAX_NAME_LENGTH: usize = 120;

/// The name of the folder or file, or of the host.
pub(crate) fn source_name(location: &Location) -> String {
    let name = match location {
        Location::Path(path) => if path.is_dir() { path.file_name() } else { path.file_stem() }
            .unwrap_or_default()
            .to_string_lossy(),
        Location::Url(url) => url.host_str().unwrap_or_default().trim_start_matches("www.").into(),
    };
    Some(sanitize(&fold(&name)))
        .filter(|name| name.parse::<Name>().is_ok())
        .unwrap_or_else(|| "source".to_owned())
}

/// Reduces the text to the characters that are safe in a name.
pub(crate) fn sanitize(text: &str) -> String {
    let words: Vec<_> = text.split(|c| !Name::is_allowed(c)).filter(|word| !word.is_empty()).collect();
    words.join("-").trim_start_matches(['.', '-', '_']).chars().take(MAX_NAME_LENGTH).collect()
}

/// The name, or the first of `name-2`, `name-3`, … that is free.
pub(crate) fn first_unused(name: &str, mut is_free: impl FnMut(&str) -> bool) -> String {
    let mut candidates =
        std::iter::once(name.to_owned()).chain((2_u64..).map(|number| format!("{name}-{number}")));
    candidates.find(|candidate| is_free(candidate)).unwrap_or_default()
}
