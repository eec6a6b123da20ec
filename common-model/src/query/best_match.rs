//! A search for the records that match some words best. [`crate::search`] plans it, and an engine runs it.

use super::{Filter, Keywords, WordTest};
use crate::BoundingBox;

/// How a record can have what a [`Clause`] asks for.
#[derive(Clone, Debug, PartialEq)]
pub enum Evidence {
    /// It has such a word. Stems score by how often and where they occur; an exact word has a fixed score.
    Words(WordTest),
    /// It passes the filter, for a fixed score.
    Text(Filter),
    /// It passes a filter on its dates or its place, for a fixed score. This alone does not make a partial match.
    Context(Filter),
    /// Its extent fits this box. This only scores.
    Place(BoundingBox),
}

/// One reading of what was typed: the word itself, a compound with it, a translation.
#[derive(Clone, Debug, PartialEq)]
pub struct Form {
    /// What a record must have.
    pub evidence: Evidence,
    /// The highest score that this form gives, up to 1.
    pub weight: f32,
}

/// One word or phrase of a search, or several with `OR` between them.
#[derive(Clone, Debug, PartialEq)]
pub struct Clause {
    /// A record gets the score of its best form, times the rarity of the clause.
    pub forms: Vec<Form>,
    /// A factor on the score.
    pub weight: f32,
    /// If not, the clause only orders the records that other clauses find.
    pub is_wanted: bool,
}

/// Two clauses that stand together in the search. A record in which they do so too scores higher.
#[derive(Clone, Debug, PartialEq)]
pub struct Pair {
    /// Their positions among the clauses.
    pub clauses: [usize; 2],
    /// The phrase that they make.
    pub phrase: Filter,
}

/// Selects the records that have any wanted clause.
///
/// The named records come first, then the complete matches, which have every wanted clause, then the partial ones.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BestMatch {
    /// What was typed, one clause for each word.
    pub clauses: Vec<Clause>,
    /// The clauses that stand together.
    pub pairs: Vec<Pair>,
    /// Finds the records that the text names by identifier or by title.
    pub named: Option<Filter>,
    /// A record that passes one of these is not a result, unless it is named: a pasted title may contain `NOT`.
    pub excluded: Vec<Filter>,
    /// A record whose extent fits one of these boxes scores higher.
    pub area: Vec<BoundingBox>,
    /// The score of a perfect fit, as a share of the highest score that the words can give.
    pub area_weight: f32,
    /// The words that a source without best match is asked for.
    pub keywords: Keywords,
}

impl Form {
    /// The condition on a record's text, if the form is one.
    pub fn text_filter(&self) -> Option<Filter> {
        match &self.evidence {
            Evidence::Words(test) => Some(Filter::Words(test.clone())),
            Evidence::Text(filter) => Some(filter.clone()),
            Evidence::Context(_) | Evidence::Place(_) => None,
        }
    }
}

/// The records whose text has any of the forms. Tests of one kind are joined, so the filter stays small.
fn any_text<'a>(forms: impl Iterator<Item = &'a Form>) -> Vec<Filter> {
    let mut tests: Vec<WordTest> = Vec::new();
    let mut others = Vec::new();
    for form in forms {
        match &form.evidence {
            Evidence::Words(test) if !tests.iter_mut().any(|known| known.absorb(test)) => {
                tests.push(test.clone())
            }
            Evidence::Text(filter) if !others.contains(filter) => others.push(filter.clone()),
            _ => {}
        }
    }
    tests.into_iter().map(Filter::Words).chain(others).collect()
}

impl Clause {
    /// The records whose text has the clause. Their number decides its rarity.
    pub fn in_text(&self) -> Filter {
        Filter::Or(any_text(self.forms.iter()))
    }

    fn contexts(&self) -> impl Iterator<Item = &Filter> {
        self.forms.iter().filter_map(|form| match &form.evidence {
            Evidence::Context(filter) => Some(filter),
            _ => None,
        })
    }

    fn is_satisfied(&self) -> Filter {
        Filter::Or(any_text(self.forms.iter()).into_iter().chain(self.contexts().cloned()).collect())
    }
}

impl BestMatch {
    /// The clauses that a complete match has.
    pub fn wanted(&self) -> impl Iterator<Item = &Clause> {
        self.clauses.iter().filter(|clause| clause.is_wanted)
    }

    /// Whether some results may lack a wanted clause.
    pub fn has_partial_matches(&self) -> bool {
        self.wanted().count() > 1
    }

    /// Tells the complete matches from the other results.
    pub fn complete(&self) -> Filter {
        Filter::Or(self.named.iter().cloned().chain([self.with_all()]).collect())
    }

    fn with_all(&self) -> Filter {
        Filter::And(self.wanted().map(Clause::is_satisfied).collect())
    }

    /// The results, as an ordinary filter.
    pub fn filter(&self) -> Filter {
        let mut any = any_text(self.wanted().flat_map(|clause| &clause.forms));
        // Only if dates and places satisfy every clause can a complete match lack all the words.
        if self.wanted().all(|clause| clause.contexts().next().is_some()) {
            any.push(self.with_all());
        }
        Filter::Or(self.named.iter().cloned().chain([self.without_excluded(Filter::Or(any))]).collect())
    }

    /// The nearest filter that a source without best match understands: all words must occur.
    pub fn strict(&self) -> Filter {
        self.without_excluded(Filter::Keywords(self.keywords.clone()))
    }

    fn without_excluded(&self, filter: Filter) -> Filter {
        Filter::And([filter].into_iter().chain(self.excluded.iter().map(|it| !it.clone())).collect())
    }
}
