//! The queries whose scores add up to a record's relevance in a best match.

use isobroker_model::BoundingBox;
use isobroker_model::query::{BestMatch, Evidence, Filter, Form, WordTest};
use serde_json::{Value, json};

use super::{ClauseBudget, Translator, boxes};
use crate::storage::best_match::{self, FIT_SCALES, OFF_CENTRE_FACTOR};
use crate::storage::opensearch::fields::{self, EDGES, MAX_BOXES};
use crate::storage::opensearch::impacts::{self, LEVELS};
use crate::storage::opensearch::rest::dsl;

/// The share of the clauses that the words as they were typed may use. The rest is for their other forms.
const OWN_FORMS_SHARE: f32 = 0.6;
/// How many levels are told apart for a form of lower weight.
const COARSE_STEPS: usize = 4;

/// `rarities` has a value for each clause. What does not fit into `max_clauses` is left out, the least important first.
pub(in crate::storage::opensearch::search) fn scores(
    best: &BestMatch,
    rarities: &[f32],
    max_clauses: usize,
    clause_budget: ClauseBudget,
) -> Vec<Value> {
    let mut translator = Translator::new(clause_budget, max_clauses);
    let mut scores = vec![translator.fit(&best.area, best_match::area_score(best, rarities))];
    let own_steps = translator.clauses_left as f32 * OWN_FORMS_SHARE / best.clauses.len().max(1) as f32;
    let mut forms: Vec<_> = (best.clauses.iter().zip(rarities).enumerate())
        .flat_map(|(at, (clause, rarity))| {
            clause.forms.iter().map(move |form| (at, form, clause.weight * rarity))
        })
        .collect();
    forms.sort_by(|a, b| {
        (b.1.weight, b.2).partial_cmp(&(a.1.weight, a.2)).unwrap_or(std::cmp::Ordering::Equal)
    });
    let (own, others): (Vec<_>, Vec<_>) = forms.into_iter().partition(|(_, form, _)| form.weight >= 1.0);
    let mut by_clause = vec![Vec::new(); best.clauses.len()];
    for (at, form, factor) in own {
        by_clause[at].extend(translator.form(form, factor, own_steps as usize));
    }
    for pair in &best.pairs {
        scores.extend(
            best_match::pair_score(pair, rarities).map(|score| translator.fixed(&pair.phrase, score)),
        );
    }
    for (at, form, factor) in others {
        by_clause[at].extend(translator.form(form, factor, COARSE_STEPS));
    }
    scores.extend(by_clause.into_iter().map(dsl::best_of));
    scores.retain(|query| *query != dsl::nothing());
    scores
}

impl Translator {
    fn spend(&mut self, clauses: usize) -> bool {
        self.clauses_left.checked_sub(clauses).map(|left| self.clauses_left = left).is_some()
    }

    fn fixed(&mut self, filter: &Filter, score: f32) -> Value {
        dsl::scored(self.filter(filter).sure, score)
    }

    /// A record gets the highest score of these queries.
    fn form(&mut self, form: &Form, factor: f32, steps: usize) -> Vec<Value> {
        let score = factor * form.weight;
        match &form.evidence {
            Evidence::Words(test @ WordTest::Exact(_)) => {
                vec![self.fixed(&Filter::Words(test.clone()), score)]
            }
            Evidence::Words(test) => {
                let width = LEVELS.div_ceil(steps.clamp(1, LEVELS.into()) as u8);
                let ranges = (0..LEVELS).step_by(width.into()).map(|start| start..LEVELS.min(start + width));
                let queries: Vec<_> =
                    ranges.map(|levels| (impacts::queries(test, Some(&levels)), levels)).collect();
                let fits = self.spend(queries.iter().map(|(queries, _)| queries.len()).sum());
                let queries = queries.into_iter().filter(|_| fits);
                queries
                    .map(|(queries, levels)| {
                        dsl::scored(dsl::any_of(queries), score * impacts::score(&levels))
                    })
                    .collect()
            }
            Evidence::Text(filter) | Evidence::Context(filter) => vec![self.fixed(filter, score)],
            Evidence::Place(place) => vec![self.fit(&[*place], score)],
        }
    }

    /// [`best_match::fit`], times `score`.
    fn fit(&mut self, areas: &[BoundingBox], score: f32) -> Value {
        let clauses = MAX_BOXES * (EDGES.len() + FIT_SCALES.len());
        let halves = areas.iter().flat_map(BoundingBox::halves).filter(|_| self.spend(clauses));
        let slots = halves.flat_map(|area| {
            boxes::intersecting(area).enumerate().map(move |(slot, near)| slot_fit(slot, near, area, score))
        });
        dsl::best_of(slots)
    }
}

fn slot_fit(slot: usize, near: Value, area: BoundingBox, score: f32) -> Value {
    let degrees = |it: BoundingBox| [it.west, it.south, it.east, it.north];
    let nearness = FIT_SCALES.map(|scale| {
        let decays = EDGES.into_iter().zip(degrees(area)).map(|(edge, origin)| {
            let decay = json!({ "origin": origin, "scale": scale * best_match::size(area), "decay": (-1.0_f64).exp() });
            json!({ "exp": { fields::edge(edge, slot): decay } })
        });
        let share = json!({ "weight": score / FIT_SCALES.len() as f32 });
        json!({ "function_score": { "functions": decays.chain([share]).collect::<Vec<_>>(), "boost_mode": "replace" } })
    });
    let is_central = dsl::any_of([
        boxes::edges(slot, ["lte", "lte", "gte", "gte"], degrees(area.centre())),
        boxes::edges(slot, ["gte", "gte", "lte", "lte"], degrees(area)),
    ]);
    json!({ "function_score": {
        "query": { "bool": { "filter": near, "should": nearness } },
        "functions": [{ "filter": dsl::not(is_central), "weight": OFF_CENTRE_FACTOR }],
    } })
}
