//! Translates a filter to OpenSearch queries. What the queries cannot decide is checked against the records, so the
//! answers are those of `Filter::matches`.

mod boxes;
mod scores;
mod values;
mod words;

use std::collections::BTreeSet;

use isobroker_model::query::{Filter, Kind};
pub(super) use scores::scores;
use serde_json::Value;

use crate::storage::opensearch::fields::{self, MARKS};
use crate::storage::opensearch::rest::dsl;

/// The records that certainly match, and the records that may match. `possible` includes `sure`.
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

/// How many clauses a query may use. The cluster allows 1,024, and counts some of ours more than once.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ClauseBudget {
    Usual,
    /// Used after the cluster has rejected a query as too complex.
    Reduced,
}

impl ClauseBudget {
    fn max_clauses(self) -> usize {
        match self {
            Self::Usual => 300,
            Self::Reduced => 80,
        }
    }

    /// The most pieces of a pattern that is sent as a wildcard query.
    fn max_pattern_pieces(self) -> usize {
        match self {
            Self::Usual => 7,
            Self::Reduced => 3,
        }
    }
}

pub(super) struct Translation {
    pub(super) verdict: Verdict,
    /// If `Some`, only records with one of these marks can be doubtful.
    pub(super) doubtful_marks: Option<Vec<String>>,
}

struct Translator {
    clause_budget: ClauseBudget,
    clauses_left: usize,
    doubtful_marks: Option<BTreeSet<String>>,
}

pub(super) fn translate(filter: &Filter, clause_budget: ClauseBudget) -> Translation {
    let mut translator = Translator::new(clause_budget, clause_budget.max_clauses());
    let mut verdict = translator.filter(filter);
    if verdict.sure != dsl::everything() {
        verdict = translator.unless_marked(verdict, fields::UNINDEXED.to_owned());
    }
    Translation {
        verdict: Verdict::all(vec![Verdict::exactly(dsl::term(MARKS, fields::LIVE)), verdict]),
        doubtful_marks: translator.doubtful_marks.map(Vec::from_iter),
    }
}

/// Translates a filter for a query that only counts or scores. It has its own budget.
pub(super) fn for_ranking(filter: &Filter, clause_budget: ClauseBudget) -> Verdict {
    let verdict = Translator::new(clause_budget, clause_budget.max_clauses()).filter(filter);
    Verdict::all(vec![Verdict::exactly(dsl::term(MARKS, fields::LIVE)), verdict])
}

/// The records that certainly pass a filter, by [`for_ranking`].
pub(super) fn certainly(filter: &Filter, clause_budget: ClauseBudget) -> Value {
    for_ranking(filter, clause_budget).sure
}

impl Translator {
    fn new(clause_budget: ClauseBudget, clauses_left: usize) -> Self {
        Self { clause_budget, clauses_left, doubtful_marks: Some(BTreeSet::new()) }
    }

    fn filter(&mut self, filter: &Filter) -> Verdict {
        match filter {
            Filter::All => Verdict::exactly(dsl::everything()),
            Filter::And(parts) => Verdict::all(parts.iter().map(|part| self.filter(part)).collect()),
            Filter::Or(parts) => {
                let (equalities, others) = values::gather_equalities(parts);
                let mut parts: Vec<_> =
                    equalities.into_iter().map(|it| self.within_budget(2, |_| it)).collect();
                parts.extend(others.into_iter().map(|part| self.filter(part)));
                Verdict::joined(parts, dsl::any_of)
            }
            Filter::Not(inner) => {
                let Verdict { sure, possible } = self.filter(inner);
                Verdict { sure: dsl::not(possible), possible: dsl::not(sure) }
            }
            Filter::Property(property, test) if property.kind() == Kind::Prose => self.prose(*property, test),
            Filter::Property(property, test) if property.is_listable() => {
                self.within_budget(3, |this| this.values(*property, test))
            }
            Filter::AnyText(pattern) => self.any_text(pattern.pieces()),
            Filter::Keywords(keywords) => {
                Verdict::all(keywords.terms().iter().map(|it| self.keyword(keywords, it)).collect())
            }
            Filter::Best(best) => self.filter(&best.filter()),
            Filter::Words(test) => self.word_test(test),
            Filter::Spatial(test) => self.spatial(test),
            Filter::Located => self.within_budget(1, |_| Verdict::exactly(dsl::term(MARKS, fields::LOCATED))),
            _ => self.at_most(dsl::everything()),
        }
    }

    /// Translates a condition if enough clauses are left. Otherwise every record is a doubtful match.
    fn within_budget(&mut self, clauses: usize, translate: impl FnOnce(&mut Self) -> Verdict) -> Verdict {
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

    /// Makes every record with this mark doubtful, whatever the verdict says.
    fn unless_marked(&mut self, verdict: Verdict, mark: String) -> Verdict {
        let possible = dsl::any_of([verdict.possible.clone(), dsl::term(MARKS, &mark)]);
        Verdict { possible, ..self.doubting_marked(verdict, mark) }
    }

    /// Makes the matching records with this mark doubtful.
    fn doubting_marked(&mut self, verdict: Verdict, mark: String) -> Verdict {
        let sure = dsl::all_of([verdict.sure, dsl::not(dsl::term(MARKS, &mark))]);
        if let Some(marks) = &mut self.doubtful_marks {
            marks.insert(mark);
        }
        Verdict { sure, ..verdict }
    }
}
