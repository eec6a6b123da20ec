//! The order of a best match: the named records, the complete matches, and then the partial ones.

use futures_util::future::try_join;
use isobroker_model::query::{BestMatch, Query};
use serde_json::Value;

use super::narrowing;
use super::translate::{self, ClauseBudget, certainly};
use crate::storage::best_match;
use crate::storage::opensearch::rest::{View, dsl};
use crate::storage::opensearch::{ClusterError, fields};

/// The clauses that one request may use for its filter and its scores together, with each [`ClauseBudget`].
const MAX_CLAUSES: [usize; 2] = [900, 400];

pub(super) struct Ranking {
    /// Queries whose scores add up to a record's relevance.
    pub(super) scores: Vec<Value>,
    /// The query for the complete matches and their number, if there may be partial ones.
    pub(super) complete: Option<(Value, usize)>,
}

impl Ranking {
    pub(super) async fn of(
        view: &View,
        matches: &Value,
        query: &Query,
        best: &BestMatch,
        clause_budget: ClauseBudget,
    ) -> Result<Self, ClusterError> {
        let is_scored = query.sort.is_empty() && query.limit > 0;
        let complete = async {
            if !best.has_partial_matches() {
                return Ok(None);
            }
            let filter = best.complete();
            let mut verdict = translate::for_ranking(&filter, clause_budget);
            if verdict.possible != verdict.sure {
                verdict.possible = dsl::all_of([matches.clone(), verdict.possible]);
            }
            let complete = narrowing::check(view, &filter, verdict).await?;
            let count = view.count(&dsl::all_of([matches.clone(), complete.clone()])).await?;
            Ok(Some((complete, count)))
        };
        let rarities =
            async { if is_scored { rarities(view, best, clause_budget).await } else { Ok(Vec::new()) } };
        let (complete, rarities) = try_join(complete, rarities).await?;

        let mut tiers: Vec<_> =
            complete.iter().filter(|(_, count)| *count > 0).map(|(it, _)| it.clone()).collect();
        let mut scores = Vec::new();
        if is_scored {
            tiers.extend(best.named.iter().map(|named| certainly(named, clause_budget)));
            let used = dsl::clauses(matches) + tiers.iter().map(dsl::clauses).sum::<usize>();
            let max_clauses = MAX_CLAUSES[clause_budget as usize].saturating_sub(used);
            scores = translate::scores(best, &rarities, max_clauses, clause_budget);
        }
        // A tier is worth more than all other scores together.
        let words: f32 =
            best.clauses.iter().zip(&rarities).map(|(clause, rarity)| clause.weight * rarity).sum();
        let pairs: f32 = best.pairs.iter().filter_map(|pair| best_match::pair_score(pair, &rarities)).sum();
        let tier = 1.0 + words + pairs + best_match::area_score(best, &rarities);
        scores.extend(tiers.into_iter().map(|query| dsl::scored(query, tier)));
        Ok(Self { scores, complete })
    }
}

async fn rarities(
    view: &View,
    best: &BestMatch,
    clause_budget: ClauseBudget,
) -> Result<Vec<f32>, ClusterError> {
    // With a single clause, rarity does not change the order.
    if best.clauses.len() < 2 {
        return Ok(vec![1.0; best.clauses.len()]);
    }
    let having = best.clauses.iter().map(|clause| certainly(&clause.in_text(), clause_budget));
    let queries: Vec<_> = [dsl::term(fields::MARKS, fields::LIVE)].into_iter().chain(having).collect();
    let counts = view.count_each(queries).await?;
    Ok(counts.iter().skip(1).map(|having| best_match::rarity(counts[0], *having)).collect())
}
