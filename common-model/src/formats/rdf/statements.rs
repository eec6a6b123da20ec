//! Builds triples that every syntax can carry, whatever the harvested text holds.

use oxrdf::{Literal, NamedNode, NamedOrBlankNode, Term, Triple};

use super::expand;
use crate::formats::{Paging, WebLink, printable};
use crate::uri::absolute_iri;
use crate::{Date, Language, Precision, Text};

/// A builder of triples. Subjects are valid IRIs; predicates and classes may be prefixed names.
#[derive(Debug, Default)]
pub struct Statements<'a> {
    /// The only predicates to keep, by their prefixed names where they have one.
    pub(super) only: Option<&'a [String]>,
    triples: Vec<Triple>,
    /// The language of a text that names none.
    pub(super) language: Option<Language>,
}

/// The IRI of a triple's subject, or its label if it is a blank node.
pub fn subject_of(triple: &Triple) -> &str {
    match &triple.subject {
        NamedOrBlankNode::NamedNode(iri) => iri.as_str(),
        NamedOrBlankNode::BlankNode(blank) => blank.as_str(),
    }
}

/// XML and HTML read every line end as a line feed, so line ends are normalised for all syntaxes.
fn lexical_form(text: &str) -> String {
    let text = printable(text);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into_owned() }
}

impl Statements<'_> {
    /// The triples, in the order in which they were added.
    pub fn into_triples(self) -> Vec<Triple> {
        self.triples
    }

    fn wants(&self, predicate: &str) -> bool {
        self.only.is_none_or(|only| only.iter().any(|wanted| wanted == predicate))
    }

    fn add<T: Into<Term>>(&mut self, subject: &str, predicate: &str, object: impl FnOnce() -> T) {
        if self.wants(predicate) {
            self.triples.push(Triple::new(
                NamedNode::new_unchecked(subject),
                NamedNode::new_unchecked(expand(predicate)),
                object(),
            ));
        }
    }

    /// Links to an IRI that is known to be valid.
    pub fn own(&mut self, subject: &str, predicate: &str, iri: &str) {
        self.add(subject, predicate, || NamedNode::new_unchecked(iri));
    }

    /// Links to a harvested address, if it can be made an IRI.
    pub fn link(&mut self, subject: &str, predicate: &str, address: &str) {
        if self.wants(predicate)
            && let Some(iri) = absolute_iri(address)
            && let Ok(iri) = NamedNode::new(iri)
        {
            self.add(subject, predicate, || iri);
        }
    }

    /// Links to a term of a vocabulary.
    pub fn term(&mut self, subject: &str, predicate: &str, name: &str) {
        self.add(subject, predicate, || NamedNode::new_unchecked(expand(name)));
    }

    /// States the `rdf:type` of the subject.
    pub fn class(&mut self, subject: &str, class: &str) {
        self.term(subject, "rdf:type", class);
    }

    /// Links to a new part of the subject, and returns its IRI. Unlike a blank node, that can be looked up.
    pub fn part(
        &mut self,
        subject: &str,
        predicate: &str,
        name: impl std::fmt::Display,
        class: &str,
    ) -> String {
        let part = part_of(subject, name);
        self.own(subject, predicate, &part);
        self.class(&part, class);
        part
    }

    /// Adds a plain literal, unless the text is empty.
    pub fn text(&mut self, subject: &str, predicate: &str, text: &str) {
        if !text.is_empty() {
            self.add(subject, predicate, || Literal::new_simple_literal(lexical_form(text)));
        }
    }

    pub(super) fn text_if(&mut self, subject: &str, predicate: &str, text: &Option<String>) {
        self.text(subject, predicate, text.as_deref().unwrap_or_default());
    }

    /// Each version of a text, with its language.
    pub(super) fn texts(&mut self, subject: &str, predicate: &str, text: &Text) {
        for version in text.versions() {
            let language = version.language.or(self.language);
            self.add(subject, predicate, || match language {
                Some(language) => Literal::new_language_tagged_literal_unchecked(
                    lexical_form(&version.value),
                    language.tag(),
                ),
                None => Literal::new_simple_literal(lexical_form(&version.value)),
            });
        }
    }

    /// Adds a literal with a datatype, which may be a prefixed name.
    pub fn typed(&mut self, subject: &str, predicate: &str, value: impl ToString, datatype: &str) {
        self.add(subject, predicate, || {
            Literal::new_typed_literal(value.to_string(), NamedNode::new_unchecked(expand(datatype)))
        });
    }

    /// Adds a date, if there is one, with the XSD datatype that matches its precision.
    pub fn date(&mut self, subject: &str, predicate: &str, date: Option<Date>) {
        let Some(date) = date else { return };
        let datatype = match date.precision() {
            Precision::Year => "xsd:gYear",
            Precision::Month => "xsd:gYearMonth",
            Precision::Day => "xsd:date",
            _ => "xsd:dateTime",
        };
        self.typed(subject, predicate, date, datatype);
    }

    /// Hydra's description of a page, in the current terms and in the older terms that CKAN reads.
    pub fn paging(&mut self, collection: &str, page: &str, paging: &Paging, links: &[WebLink]) {
        let page = crate::uri::valid_iri(page);
        self.class(collection, "hydra:Collection");
        self.typed(collection, "hydra:totalItems", paging.total, "xsd:integer");
        self.own(collection, "hydra:view", &page);
        self.class(&page, "hydra:PartialCollectionView");
        self.class(&page, "hydra:PagedCollection");
        self.typed(&page, "hydra:itemsPerPage", paging.size, "xsd:integer");
        for link in links.iter().filter(|link| ["first", "previous", "next", "last"].contains(&link.rel)) {
            self.link(&page, &format!("hydra:{}", link.rel), &link.href);
            self.text(&page, &format!("hydra:{}Page", link.rel), &link.href);
        }
    }
}

pub(super) fn part_of(subject: &str, name: impl std::fmt::Display) -> String {
    format!("{subject}{}{name}", if subject.contains('#') { '-' } else { '#' })
}
