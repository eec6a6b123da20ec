use isobroker_accessors::Source;
use isobroker_model::seams::{SourceIdentity, SourceState, SourceStatus};

/// The stored type of a source that has never answered.
pub(super) const UNDETECTED: &str = "unknown";

pub(super) fn identity(source: &Source, kind: Option<&str>) -> SourceIdentity {
    SourceIdentity {
        name: source.name.clone(),
        location: source.address(),
        kind: kind.unwrap_or(UNDETECTED).to_owned(),
        settings: source.selection(),
    }
}

/// The sources that are stored or configured, in the order of their names.
pub(crate) fn states(stored: Vec<SourceStatus>, configured: &[Source]) -> Vec<SourceState> {
    let is_new = |source: &&Source| stored.iter().all(|status| status.source.name != source.name);
    let new: Vec<_> = configured
        .iter()
        .filter(is_new)
        .map(|source| SourceStatus::new(identity(source, source.kind.as_deref())))
        .collect();
    let mut states: Vec<_> = stored.into_iter().chain(new).map(SourceState::new).collect();
    for state in &mut states {
        let source = configured.iter().find(|source| source.name == state.status.source.name);
        state.configured = source.is_some();
        state.live = source.is_some_and(|source| source.is_live);
    }
    states.sort_by(|a, b| a.status.source.name.cmp(&b.status.source.name));
    states
}
