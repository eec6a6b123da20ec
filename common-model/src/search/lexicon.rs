//! What the records of a catalogue teach: the translations of keywords, and the extents of places.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::Thesaurus;
use crate::places::{Area, AreaKind, Gazetteer};
use crate::query::{FacetRequest, Filter, Property, Query, learnt};
use crate::seams::{Catalog, CatalogError, FacetValue};
use crate::text::{fold, folded_words};

/// Only the most frequent labels and extents are learnt.
const MAX_VALUES: usize = 100_000;
/// A URI with more labels than this in one language names a thesaurus, and not a concept.
const MAX_SYNONYMS: usize = 3;

/// The translations and the places that a catalogue's own records state.
#[derive(Debug, Default)]
pub struct Lexicon {
    pub(super) thesaurus: Thesaurus,
    /// By folded name.
    extents: HashMap<String, Area>,
}

impl Lexicon {
    /// Learns from the records as they are now. This takes one search, which counts over all records.
    pub async fn read(catalog: &dyn Catalog) -> Result<Self, CatalogError> {
        let mut query = Query::new(Filter::All);
        query.limit = 0;
        query.facets = [Property::KeywordLabel, Property::NamedExtent]
            .map(|it| FacetRequest::new(it, MAX_VALUES))
            .into();
        let mut lexicon = Self::default();
        for facet in catalog.search(query).await?.facets {
            match facet.property {
                Property::KeywordLabel => lexicon.add_labels(&facet.values),
                _ => lexicon.add_extents(&facet.values),
            }
        }
        Ok(lexicon)
    }

    fn add_labels(&mut self, values: &[FacetValue]) {
        let mut concepts: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (concept, language, label) in values.iter().filter_map(|it| learnt::read_keyword_label(&it.value))
        {
            concepts.entry(concept).or_default().push((language, label));
        }
        for (concept, labels) in concepts.into_iter().filter(|(_, labels)| labels.len() > 1) {
            let distinct: Vec<_> = labels
                .iter()
                .map(|(language, label)| (*language, fold(label)))
                .collect::<BTreeSet<_>>()
                .into_iter()
                .collect();
            if distinct.chunk_by(|a, b| a.0 == b.0).all(|synonyms| synonyms.len() <= MAX_SYNONYMS) {
                labels
                    .into_iter()
                    .for_each(|(language, label)| self.thesaurus.add_label(concept, language, label));
            }
        }
    }

    /// The values come most frequent first, so a name gets the box that most records give it.
    fn add_extents(&mut self, values: &[FacetValue]) {
        for (bounds, name) in values.iter().filter_map(|it| learnt::read_named_extent(&it.value)) {
            self.extents.entry(folded_words(name).join(" ")).or_insert_with(|| Area {
                name: name.to_owned(),
                kind: AreaKind::Catalogue,
                within: Vec::new(),
                bounds,
                is_minor: true,
            });
        }
    }

    /// The [areas of the gazetteer](Gazetteer::areas) with this name, and before its small towns the catalogue's own.
    pub fn areas(&self, name: &str) -> Vec<Area> {
        let found = Gazetteer::built_in().areas(name);
        match AreaKind::split_from(name) {
            (name, None | Some(AreaKind::Catalogue)) => self.with_own_area(&name, found),
            _ => found,
        }
    }

    pub(super) fn with_own_area(&self, name: &str, mut found: Vec<Area>) -> Vec<Area> {
        if let Some(own) = self.extents.get(&folded_words(name).join(" ")) {
            let at = found.iter().position(|area| area.is_minor).unwrap_or(found.len());
            found.insert(at, own.clone());
        }
        found
    }
}
