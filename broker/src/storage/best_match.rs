//! The score of a record in a best match. Both engines use these formulas.
//!
//! A clause scores by BM25F: Robertson, Zaragoza and Taylor, "Simple BM25 extension to multiple weighted fields" (2004).
//! The usual length of each field is a constant, so that what a record gives a word can be stored with the record.

use isobroker_model::BoundingBox;
use isobroker_model::query::{BestMatch, Pair, Weight};

pub(crate) const FIELDS: [Weight; 4] = [Weight::Title, Weight::Keyword, Weight::Abstract, Weight::Party];
/// For each of the [`FIELDS`]: its weight, and its usual length in words.
const WEIGHT_AND_LENGTH: [(f32, f32); 4] = [(3.0, 8.0), (2.0, 12.0), (1.0, 100.0), (1.0, 6.0)];
/// BM25's `b`: how much a field's length counts.
const LENGTH_SHARE: f32 = 0.75;
/// BM25's `k1`: the frequency that gives half of the highest score. It is that of one mention in a usual title.
const HALF_FREQUENCY: f32 = 3.0;
/// The bonus for two words that stand together, as a share of the rarity of the more common one.
const PAIR_SHARE: f32 = 0.2;
/// Two words that are both less rare than this are in over a third of the records. Finding where they stand together
/// would take long and tell little.
const MIN_PAIR_RARITY: f32 = 1.0;

/// The distances at which a fit is judged, as multiples of the size of the search area. With one distance, a country
/// and the world would fit a town equally badly.
pub(crate) const FIT_SCALES: [f64; 4] = [1.0, 8.0, 64.0, 512.0];
/// The factor for a box that only reaches into the search area.
pub(crate) const OFF_CENTRE_FACTOR: f64 = 0.5;
/// The size of a point, in degrees.
const MIN_AREA_SIZE: f64 = 0.05;

/// What one mention in a field of `length` words adds to a word's frequency.
pub(crate) fn mention(field: Weight, length: f32) -> f32 {
    let (weight, usual_length) = WEIGHT_AND_LENGTH[field as usize];
    weight / (1.0 - LENGTH_SHARE + LENGTH_SHARE * length / usual_length)
}

/// The score of a word with this frequency, from 0 to 1.
pub(crate) fn saturated(frequency: f32) -> f32 {
    frequency / (frequency + HALF_FREQUENCY)
}

/// The inverse document frequency of a clause that is in `having` of the `live` records.
pub(crate) fn rarity(live: usize, having: usize) -> f32 {
    (1.0 + (live.saturating_sub(having) as f32 + 0.5) / (having as f32 + 0.5)).ln()
}

/// The bonus for a pair, given the rarity of each clause.
pub(crate) fn pair_score(pair: &Pair, rarities: &[f32]) -> Option<f32> {
    let first = *rarities.get(pair.clauses[0])?;
    let second = *rarities.get(pair.clauses[1])?;
    (first.max(second) >= MIN_PAIR_RARITY).then(|| PAIR_SHARE * first.min(second))
}

/// The score of a perfect fit to the search area.
pub(crate) fn area_score(best: &BestMatch, rarities: &[f32]) -> f32 {
    let wanted = best.clauses.iter().zip(rarities).filter(|(clause, _)| clause.is_wanted);
    let words = wanted.map(|(clause, rarity)| clause.weight * rarity).reduce(|sum, score| sum + score);
    words.map_or(1.0, |words| words * best.area_weight)
}

/// The size of a search area that does not cross the antimeridian, in degrees.
pub(crate) fn size(area: BoundingBox) -> f64 {
    (area.east - area.west + area.north - area.south).max(MIN_AREA_SIZE)
}

/// How well a record's box fits a search area, from 0 to 1, by the distances between their four edges.
/// Neither box crosses the antimeridian.
pub(crate) fn fit(own: BoundingBox, area: BoundingBox) -> f32 {
    if !own.intersects(&area) {
        return 0.0;
    }
    let edges = [own.west - area.west, own.south - area.south, own.east - area.east, own.north - area.north];
    let distance = edges.into_iter().map(f64::abs).sum::<f64>() / size(area);
    let nearness =
        FIT_SCALES.into_iter().map(|scale| (-distance / scale).exp()).sum::<f64>() / FIT_SCALES.len() as f64;
    let is_central = own.covers(&area.centre()) || area.covers(&own);
    (nearness * if is_central { 1.0 } else { OFF_CENTRE_FACTOR }) as f32
}
