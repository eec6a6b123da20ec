//! A filter as OpenSearch queries. What those cannot decide is checked against the records, so the answers are
//! those of `Filter::matches`.

mod boxes;
mod values;
mod words;

use std::collections::BTreeSet;

use isobroker_model::query::{Filter, Kind};
use serde_json::Value;

use crate::storage::opensearch::fields::{self, MARKS};
use crate::storage::opensearch::rest::dsl;

/// The records that surely pass, and those, among them the sure ones, that may.
#[derive(Clone)]
pub(super) struct Verdict {
    pub(super) sure: Value,
    pub(super) possible: Value,
}

impl Verdict {
    fn exactly(query: Value) -> Self {
        Self { sure: query.clone(), possible: query }
    }

    fn joined(parts: Vec<Self>, join: fn(Vec<Value>) -> Value) -> Self {
        let (sure, possible) = parts.into_iter().map(|part| (part.sure, part.possible)).unzip();
        Self { sure: join(sure), possible: join(possible) }
    }

    fn all(parts: Vec<Self>) -> Self {
        Self::joined(parts, dsl::all_of)
    }
}

/// How much may be asked of the cluster. It allows 1,024 clauses, and counts some of ours more than once.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ClauseBudget {
    Usual,
    /// After it has found a query too complex.
    Reduced,
}

pub(super) struct Translation {
    pub(super) verdict: Verdict,
    /// If there are such marks, only records with one of them can be in doubt.
    pub(super) doubtful_marks: Option<Vec<String>>,
}

struct Translator {
    clause_budget: ClauseBudget,
    clauses_left: usize,
    doubtful_marks: Option<BTreeSet<String>>,
}

pub(super) fn translate(filter: &Filter, clause_budget: ClauseBudget) -> Translation {
    let clauses_left = if clause_budget == ClauseBudget::Usual { 300 } else { 80 };
    let mut translator = Translator { clause_budget, clauses_left, doubtful_marks: Some(BTreeSet::new()) };
    let mut verdict = translator.filter(filter);
    if verdict.sure != dsl::everything() {
        verdict = translator.unless_marked(verdict, fields::OPAQUE.to_owned());
    }
    Translation {
        verdict: Verdict::all(vec![Verdict::exactly(dsl::term(MARKS, fields::LIVE)), verdict]),
        doubtful_marks: translator.doubtful_marks.map(Vec::from_iter),
    }
}

impl Translator {
    fn filter(&mut self, filter: &Filter) -> Verdict {
        match filter {
            Filter::All => Verdict::exactly(dsl::everything()),
            Filter::And(parts) => Verdict::all(parts.iter().map(|part| self.filter(part)).collect()),
            Filter::Or(parts) => {
                let (equalities, others) = values::gather_equalities(parts);
                let mut parts: Vec<_> = equalities.into_iter().map(|it| self.afford(2, |_| it)).collect();
                parts.extend(others.into_iter().map(|part| self.filter(part)));
                Verdict::joined(parts, dsl::any_of)
            }
            Filter::Not(inner) => {
                let Verdict { sure, possible } = self.filter(inner);
                Verdict { sure: dsl::not(possible), possible: dsl::not(sure) }
            }
            Filter::Property(property, test) if property.kind() == Kind::Prose => self.prose(*property, test),
            Filter::Property(property, test) if property.is_listable() => {
                self.afford(3, |this| this.values(*property, test))
            }
            Filter::AnyText(pattern) => self.any_text(pattern.pieces()),
            Filter::Keywords(keywords) => {
                Verdict::all(keywords.terms().iter().map(|it| self.keyword(it)).collect())
            }
            Filter::Spatial(test) => self.spatial(test),
            Filter::Located => self.afford(1, |_| Verdict::exactly(dsl::term(MARKS, fields::LOCATED))),
            _ => self.at_most(dsl::everything()),
        }
    }

    /// What there are no clauses left for is not narrowed at all.
    fn afford(&mut self, clauses: usize, translate: impl FnOnce(&mut Self) -> Verdict) -> Verdict {
        let Some(left) = self.clauses_left.checked_sub(clauses) else {
            return self.at_most(dsl::everything());
        };
        self.clauses_left = left;
        translate(self)
    }

    fn between(&mut self, sure: Value, possible: Value) -> Verdict {
        self.doubtful_marks = None;
        Verdict { sure, possible }
    }

    fn at_most(&mut self, possible: Value) -> Verdict {
        self.between(dsl::nothing(), possible)
    }

    /// The verdict says nothing of the records with this mark.
    fn unless_marked(&mut self, verdict: Verdict, mark: String) -> Verdict {
        let possible = dsl::any_of([verdict.possible.clone(), dsl::term(MARKS, &mark)]);
        Verdict { possible, ..self.doubting_marked(verdict, mark) }
    }

    /// Those that pass and have this mark are in doubt.
    fn doubting_marked(&mut self, verdict: Verdict, mark: String) -> Verdict {
        let sure = dsl::all_of([verdict.sure, dsl::not(dsl::term(MARKS, &mark))]);
        self.doubtful_marks.iter_mut().for_each(|marks| _ = marks.insert(mark.clone()));
        Verdict { sure, ..verdict }
    }
}
