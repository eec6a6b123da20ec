//! Tests on the words of a record.

use isobroker_model::query::{Comparison, Keywords, Literal, Piece, Property, Term, Test, WordTest};
use serde_json::{Value, json};

use super::values::containing;
use super::{ClauseBudget, Translator, Verdict};
use crate::storage::literals::{self, Word};
use crate::storage::opensearch::fields::{self, HEX_PREFIX, MAX_WORD_BYTES};
use crate::storage::opensearch::impacts;
use crate::storage::opensearch::rest::dsl;
use crate::storage::relevance;

fn text_fields(owner: Option<Property>) -> impl Iterator<Item = String> {
    fields::TEXTS.into_iter().filter(move |known| owner.is_none() || *known == owner).map(fields::text)
}

fn is_open(word: &Word<'_>) -> bool {
    word.open_start || word.open_end
}

fn whole_token(word: &Word<'_>) -> String {
    [fields::token_prefix(word.text), word.text].concat()
}

fn word_query(field: &str, word: &Word<'_>) -> Value {
    if word.text.len() > MAX_WORD_BYTES {
        return containing(field, word.text, MAX_WORD_BYTES);
    }
    if !is_open(word) {
        return dsl::term(field, whole_token(word));
    }
    let start = if !word.open_start {
        format!("{HEX_PREFIX}?")
    } else if fields::is_hexadecimal(word.text) {
        ".*".to_owned()
    } else {
        format!("([^{HEX_PREFIX}].*)?")
    };
    // No character of a word is special in a regular expression.
    let pattern = [start.as_str(), word.text, if word.open_end { ".*" } else { "" }].concat();
    json!({ "regexp": { field: pattern } })
}

/// Matches consecutive words. Without `keeps_gaps`, any separator matches. Without `keeps_open`, only whole words
/// match.
fn consecutive(field: &str, words: &[Word<'_>], keeps_gaps: bool, keeps_open: bool) -> Value {
    let token = |text: &str| json!({ "span_term": { field: text } });
    let mut spans = Vec::new();
    for word in words {
        if keeps_gaps && !spans.is_empty() {
            spans.push(token(fields::gap(word.separator)));
        }
        spans.push(if keeps_open && is_open(word) {
            json!({ "span_multi": { "match": word_query(field, word) } })
        } else {
            token(&whole_token(word))
        });
    }
    // There is one gap between each two words, so this slop leaves no room for another word.
    let slop = if keeps_gaps { 0 } else { words.len().saturating_sub(1) };
    json!({ "span_near": { "clauses": spans, "slop": slop, "in_order": true } })
}

impl Translator {
    /// Matches consecutive words in the text of one prose property, or with `None` in any text.
    fn run(&mut self, owner: Option<Property>, words: &[Word<'_>], keeps_gaps: bool) -> Verdict {
        let anywhere =
            |query: &dyn Fn(&str) -> Value| dsl::any_of(text_fields(owner).map(|field| query(&field)));
        let each = || anywhere(&|field| dsl::all_of(words.iter().map(|word| word_query(field, word))));
        let row = |keeps_open| anywhere(&|field| consecutive(field, words, keeps_gaps, keeps_open));
        // The index records that punctuation separates two words, but not which punctuation.
        let knows_gaps = !keeps_gaps || words.iter().skip(1).all(|word| matches!(word.separator, " " | ""));
        let field_count = text_fields(owner).count();
        // If the phrase is too long to send, its longest word still rules out most records.
        if field_count * words.len() > self.clauses_left
            && let Some(longest) = words.iter().max_by_key(|word| word.text.len())
        {
            return self.within_budget(field_count, |this| {
                this.at_most(anywhere(&|field| word_query(field, longest)))
            });
        }
        self.within_budget(field_count * words.len(), |this| {
            if words.iter().any(|word| word.text.len() > MAX_WORD_BYTES) {
                this.at_most(each())
            } else if words.len() <= 1 {
                Verdict::exactly(each())
            } else if this.clause_budget == ClauseBudget::Reduced && words.iter().any(is_open) {
                // An open end expands to every word that fits it, which may be too many clauses.
                this.between(if knows_gaps { row(false) } else { dsl::nothing() }, each())
            } else if knows_gaps {
                Verdict::exactly(row(true))
            } else {
                this.at_most(row(true))
            }
        })
    }

    /// The records that have each literal of a pattern somewhere.
    fn literals(&mut self, owner: Option<Property>, pieces: &[Piece]) -> Verdict {
        let runs = literals::runs(pieces).map(|run| {
            let verdict = self.run(owner, &run.words, true);
            if run.has_only_words { verdict } else { self.at_most(verdict.possible) }
        });
        Verdict::all(runs.collect())
    }

    pub(super) fn any_text(&mut self, pieces: &[Piece]) -> Verdict {
        match literals::inside_wildcards(pieces) {
            [] => Verdict::exactly(if pieces.is_empty() { dsl::nothing() } else { dsl::everything() }),
            [Piece::Literal(_)] => self.literals(None, pieces),
            _ => {
                let possible = self.literals(None, pieces).possible;
                self.at_most(possible)
            }
        }
    }

    pub(super) fn prose(&mut self, property: Property, test: &Test) -> Verdict {
        let present =
            self.within_budget(1, |_| Verdict::exactly(dsl::term(fields::MARKS, fields::has(property))));
        let (pieces, is_decided) = match test {
            Test::Present => (Vec::new(), true),
            Test::Like(pattern) => {
                let is_infix =
                    matches!(pattern.pieces(), [Piece::Any] | [Piece::Any, Piece::Literal(_), Piece::Any]);
                (pattern.pieces().to_vec(), is_infix)
            }
            Test::Compare(Comparison::Equal, Literal::Text { folded, .. }) => {
                (vec![Piece::Literal(folded.clone())], false)
            }
            _ => (Vec::new(), false),
        };
        let verdict = Verdict::all(vec![present, self.literals(Some(property), &pieces)]);
        if is_decided { verdict } else { self.at_most(verdict.possible) }
    }

    pub(super) fn word_test(&mut self, test: &WordTest) -> Verdict {
        let WordTest::Exact(words) = test else {
            let queries = impacts::queries(test, None);
            return self.within_budget(queries.len(), |_| Verdict::exactly(dsl::any_of(queries)));
        };
        let (short, long): (Vec<_>, Vec<_>) =
            words.iter().map(|word| Word::whole(word)).partition(|word| word.text.len() <= MAX_WORD_BYTES);
        let tokens: Vec<_> = short.iter().map(whole_token).collect();
        let anywhere = dsl::any_of(text_fields(None).map(|field| dsl::terms(&field, &tokens)));
        let mut verdicts = vec![self.within_budget(fields::TEXTS.len(), |_| Verdict::exactly(anywhere))];
        verdicts.extend(long.into_iter().map(|word| self.run(None, &[word], false)));
        Verdict::joined(verdicts, dsl::any_of)
    }

    pub(super) fn keyword(&mut self, keywords: &Keywords, term: &Term) -> Verdict {
        match term {
            Term::Phrase(words) => {
                self.run(None, &words.iter().map(|it| Word::whole(it)).collect::<Vec<_>>(), false)
            }
            Term::Word(word) => {
                let stems = relevance::stem_terms(&keywords.stems(word));
                let stemmed = relevance::WEIGHTS.map(|weight| dsl::terms(&fields::stems(weight), &stems));
                let stemmed = self.within_budget(stemmed.len(), |_| Verdict::exactly(dsl::any_of(stemmed)));
                Verdict::joined(vec![self.run(None, &[Word::whole(word)], false), stemmed], dsl::any_of)
            }
        }
    }
}
