//! [SKOS](https://www.w3.org/TR/skos-reference/) thesauri: finds the concepts of a keyword, and widens a search.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use oxrdf::Term as RdfTerm;

use crate::formats::syntax::Syntax;
use crate::formats::{ReadError, local_name, rdf};
use crate::query::{Filter, FilterError, Keywords, Stem, Term};
use crate::text::folded_words;
use crate::xml::Fragment;
use crate::{Keyword, Language, Limits};

/// Labels with more words than this are not looked up.
pub(crate) const MAX_LABEL_WORDS: usize = 6;

/// Which related labels are added to a search (query expansion).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Widening {
    /// Add the concept's other labels in the same language.
    pub synonyms: bool,
    /// Add labels in other languages.
    pub translations: bool,
    /// Add the labels of narrower concepts, at any depth.
    pub narrower: bool,
}

#[derive(Debug, Default)]
struct Concept {
    iri: String,
    labels: Vec<Label>,
    narrower: Vec<usize>,
}

/// A name of a concept.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Label {
    /// Its folded words.
    pub(crate) words: String,
    pub(crate) language: Option<Language>,
    /// As it is written, because stemming needs the accents.
    pub(crate) text: String,
}

/// The merged concepts of any number of SKOS files.
#[derive(Debug, Default)]
pub struct Thesaurus {
    concepts: Vec<Concept>,
    by_iri: HashMap<String, usize>,
    by_label: HashMap<String, Vec<(Option<Language>, usize)>>,
    /// For each language, the folded label that has some stems.
    by_stems: BTreeMap<Language, HashMap<String, String>>,
}

fn stems_of(label: &str, language: Language) -> String {
    let stems = label.split(' ').filter_map(|word| Stem::of(word, language.code()).into_iter().next());
    stems.map(|stem| stem.text).collect::<Vec<_>>().join(" ")
}

fn normalise_label(label: &str) -> String {
    folded_words(label).join(" ")
}

impl Thesaurus {
    /// Adds a file in RDF/XML, Turtle, N-Triples or JSON-LD, and returns how many SKOS statements it had.
    pub fn add(&mut self, bytes: &[u8], mut limits: Limits) -> Result<usize, ReadError> {
        let text = crate::decode_text(bytes)?;
        limits.record_bytes = limits.document_bytes;
        let mut graph = match Syntax::of(text.as_bytes()) {
            Syntax::Json => rdf::read_json_ld(&text, None)?,
            Syntax::Xml => rdf::read_xml(Fragment::from_reader(text.as_bytes(), limits)?, None)?,
            Syntax::Text(_) => rdf::read_turtle(&text, None)?,
        };
        if !graph.faults.is_empty() {
            return Err(graph.faults.swap_remove(0));
        }
        let mut count = 0;
        for (subject, predicate, object) in graph.triples().filter(|(subject, predicate, _)| {
            graph.text(*predicate).contains("/skos/core#") && !graph.text(*subject).is_empty()
        }) {
            let own = self.concept(graph.text(subject));
            match (local_name(graph.text(predicate)), graph.term(object)) {
                ("prefLabel" | "altLabel" | "hiddenLabel", RdfTerm::Literal(label)) => {
                    self.name(own, label.language().and_then(Language::parse), label.value());
                }
                (relation @ ("narrower" | "broader"), RdfTerm::NamedNode(other)) => {
                    let other = self.concept(other.as_str());
                    let (above, below) = if relation == "narrower" { (own, other) } else { (other, own) };
                    self.concepts[above].narrower.push(below);
                }
                _ => continue,
            }
            count += 1;
        }
        Ok(count)
    }

    /// Adds a label to the concept with this key.
    pub(crate) fn add_label(&mut self, concept: &str, language: Language, label: &str) {
        let concept = self.concept(concept);
        self.name(concept, Some(language), label);
    }

    fn name(&mut self, concept: usize, language: Option<Language>, text: &str) {
        let words = normalise_label(text);
        if words.is_empty() {
            return;
        }
        self.by_label.entry(words.clone()).or_default().push((language, concept));
        let stemmed_as = language.unwrap_or(Language::ENGLISH);
        self.by_stems.entry(stemmed_as).or_default().insert(stems_of(&words, stemmed_as), words.clone());
        self.concepts[concept].labels.push(Label { words, language, text: text.to_owned() });
    }

    pub(crate) fn has_label(&self, words: &str) -> bool {
        self.by_label.contains_key(words)
    }

    /// The other names for some folded words. If they are not a label, another form of them may be.
    pub(crate) fn related(&self, words: &str, widening: Widening) -> BTreeSet<&Label> {
        /// A short word too often has the stem of a word in another language.
        const MIN_INFLECTED_BYTES: usize = 5;
        if self.by_label.contains_key(words) || words.len() < MIN_INFLECTED_BYTES {
            return self.alternatives(words, widening);
        }
        // A stemmer also joins words that only share a root, such as `general` and `generation`.
        let is_inflection =
            |label: &&String| label.len().abs_diff(words.len()) <= 2 * words.split(' ').count();
        let labels =
            self.by_stems.iter().filter_map(|(language, labels)| labels.get(&stems_of(words, *language)));
        labels.filter(is_inflection).flat_map(|label| self.alternatives(label, widening)).collect()
    }

    fn concept(&mut self, iri: &str) -> usize {
        *self.by_iri.entry(iri.to_owned()).or_insert_with(|| {
            self.concepts.push(Concept { iri: iri.to_owned(), ..Concept::default() });
            self.concepts.len() - 1
        })
    }

    /// The concept that a keyword names, by its URI or by a label that only one concept has.
    pub fn concept_of(&self, keyword: &Keyword, language: Option<Language>) -> Option<&str> {
        let by_label = || {
            keyword.text.versions().iter().filter(|_| !self.by_label.is_empty()).find_map(|version| {
                let language = version.language.or(language);
                // A word of another language may mean something else.
                let named = self
                    .by_label
                    .get(&normalise_label(&version.value))?
                    .iter()
                    .filter(|(own, _)| own.is_none() || language.is_none() || *own == language);
                let concepts: BTreeSet<_> = named.map(|(_, concept)| *concept).collect();
                concepts.first().copied().filter(|_| concepts.len() == 1)
            })
        };
        let concept = keyword.uri.as_ref().and_then(|uri| self.by_iri.get(uri).copied()).or_else(by_label)?;
        Some(self.concepts[concept].iri.as_str()).filter(|iri| !iri.starts_with("file:"))
    }

    /// The synonyms, translations and narrower labels of a label, as `widening` selects them.
    fn alternatives(&self, label: &str, widening: Widening) -> BTreeSet<&Label> {
        let mut found = BTreeSet::new();
        for (language, start) in self.by_label.get(label).into_iter().flatten() {
            let mut open = vec![*start];
            let mut seen = BTreeSet::from([*start]);
            while let Some(concept) = open.pop() {
                let is_wanted = |own: &Option<Language>| {
                    if own == language {
                        widening.synonyms || concept != *start
                    } else {
                        widening.translations
                    }
                };
                found.extend(self.concepts[concept].labels.iter().filter(|label| is_wanted(&label.language)));
                open.extend(
                    self.concepts[concept]
                        .narrower
                        .iter()
                        .filter(|narrower| widening.narrower && seen.insert(**narrower)),
                );
            }
        }
        found.retain(|other| other.words != label);
        found
    }

    /// Builds a filter in which each sequence of words that is a label also matches the label's alternatives.
    pub fn widen(
        &self,
        keywords: Keywords,
        widening: Widening,
        limits: Limits,
    ) -> Result<Filter, FilterError> {
        if widening == Widening::default() {
            return Ok(Filter::Keywords(keywords));
        }
        let text = |terms: &[Term]| {
            let pieces = terms.iter().map(|term| match term {
                Term::Word(word) => word.clone(),
                Term::Phrase(words) => words.join(" "),
            });
            pieces.collect::<Vec<_>>().join(" ")
        };
        let mut rest = keywords.terms();
        let mut parts = Vec::new();
        let mut count = 0;
        while !rest.is_empty() {
            let length = (1..=rest.len().min(MAX_LABEL_WORDS))
                .rev()
                .find(|length| self.by_label.contains_key(&text(&rest[..*length])));
            let (typed, after) = rest.split_at(length.unwrap_or(1));
            let others =
                self.alternatives(&text(typed), widening).into_iter().map(|label| label.words.as_str());
            let others: BTreeSet<_> = others.collect();
            count += others.len() + 1;
            if count > limits.filter_terms {
                return Err(FilterError::TooManyTerms(limits.filter_terms));
            }
            let others = others.into_iter().map(|label| {
                Keywords::parse(&if label.contains(' ') { format!("\"{label}\"") } else { label.to_owned() })
            });
            parts.push(Filter::Or(
                [Keywords::from(typed.to_vec())].into_iter().chain(others).map(Filter::Keywords).collect(),
            ));
            rest = after;
        }
        Ok(Filter::And(parts))
    }
}
