//! Runs one query, on a thread of its own.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::Arc;

use axum::http::{HeaderMap, StatusCode};
use axum::response::Response;
use isobroker_model::formats::rdf::{self, PREFIXES, RdfWriter, Uris};
use isobroker_model::seams::CatalogError;
use oxrdf::{GraphName, NamedNode, Term};
use sparesults::{QueryResultsFormat, QueryResultsSerializer};
use spareval::{QueryEvaluationError, QueryResults};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};
use spargebra::{Query, SparqlParser};

use super::blocking_runtime::BlockingRuntime;
use super::budget::{Abort, Budget, Signal};
use super::dataset::Dataset;
use super::describer::Describer;
use super::loader::Loader;
use super::lookup::LookupPattern;
use super::plan::QueryAnalysis;
use super::{functions, nesting, read_only};
use crate::Site;
use crate::http::{catalog_error_response, error_response, reply};
use crate::negotiation::{self, Offer, RDF};
use crate::parameters::Parameters;

const MAX_PARSE_ERROR_CHARS: usize = 400;
pub(super) const RESULTS: [Offer<QueryResultsFormat>; 6] = [
    ("application/sparql-results+json", "json", QueryResultsFormat::Json),
    ("application/sparql-results+xml", "xml", QueryResultsFormat::Xml),
    ("text/csv", "csv", QueryResultsFormat::Csv),
    ("text/tab-separated-values", "tsv", QueryResultsFormat::Tsv),
    ("application/json", "json", QueryResultsFormat::Json),
    ("application/xml", "xml", QueryResultsFormat::Xml),
];

pub(super) struct Execution {
    pub(super) site: Arc<Site>,
    pub(super) base: String,
    pub(super) headers: HeaderMap,
    pub(super) parameters: Parameters,
    pub(super) text: String,
}

/// The response is buffered until it is complete, so that a query that fails late still gets an error status.
struct Output(Vec<u8>, Rc<Budget>);

impl io::Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.spend(bytes.len());
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn bad_request(cause: impl std::fmt::Display) -> Box<Response> {
    Box::new(error_response(StatusCode::BAD_REQUEST, cause))
}

fn failed(error: QueryEvaluationError) -> Box<Response> {
    match &error {
        QueryEvaluationError::Dataset(cause) if let Some(cause) = cause.downcast_ref::<CatalogError>() => {
            Box::new(catalog_error_response(cause))
        }
        _ => bad_request(format_args!("the query cannot be evaluated: {error}")),
    }
}

impl Execution {
    pub(super) fn run(self, runtime: BlockingRuntime, signal: Signal) -> Response {
        let max = self.site.limits.sparql_bytes;
        match catch_unwind(AssertUnwindSafe(|| self.answer(runtime, &Budget::new(signal, max)))) {
            Ok(answer) => answer.unwrap_or_else(|response| *response),
            Err(cause) if cause.is::<Abort>() => error_response(
                StatusCode::SERVICE_UNAVAILABLE,
                format_args!("the query needs more memory than the limit sparql_bytes ({max})"),
            ),
            Err(_) => error_response(
                StatusCode::INTERNAL_SERVER_ERROR,
                "the query failed unexpectedly; please report this",
            ),
        }
    }

    fn parse(&self) -> Result<Query, Box<Response>> {
        nesting::check(&self.text, self.site.limits).map_err(bad_request)?;
        let parser = SparqlParser::new()
            .with_base_iri(format!("{}/", Uris::below(&self.base).base().unwrap_or_default()))
            .unwrap_or_default();
        let parser = PREFIXES
            .iter()
            .try_fold(parser, |parser, (prefix, iri)| parser.with_prefix(*prefix, *iri))
            .map_err(bad_request)?;
        parser.clone().parse_query(&self.text).map_err(|error| match parser.parse_update(&self.text) {
            Ok(update) if !update.operations.is_empty() => Box::new(read_only()),
            _ => bad_request(format_args!(
                "query: {}",
                error.to_string().chars().take(MAX_PARSE_ERROR_CHARS).collect::<String>()
            )),
        })
    }

    fn graphs(&self, parameter: &str) -> Result<Vec<NamedNode>, Box<Response>> {
        self.parameters
            .all(parameter)
            // Forms send the field even when it is left blank.
            .filter(|iri| !iri.is_empty())
            .map(|iri| NamedNode::new(iri).map_err(|cause| bad_request(format_args!("{parameter}: {cause}"))))
            .collect()
    }

    fn answer(&self, runtime: BlockingRuntime, budget: &Rc<Budget>) -> Result<Response, Box<Response>> {
        let mut query = self.parse()?;
        let limits = self.site.limits;
        let mut analysis = QueryAnalysis::default();
        analysis.uses_any_predicate = matches!(query, Query::Describe { .. });
        let (Query::Select { pattern, .. }
        | Query::Construct { pattern, .. }
        | Query::Describe { pattern, .. }
        | Query::Ask { pattern, .. }) = &mut query;
        let loader = |only| {
            let describer = Describer {
                catalog: Arc::clone(&self.site.catalog),
                links: self.site.links.clone(),
                uris: Uris::below(&self.base),
                only,
            };
            Loader::new(describer, runtime.clone())
        };
        let counter = loader(None);
        // The optimiser has no statistics. Among similar patterns it takes the first, so sort them by estimated size.
        let mut order = |patterns: &mut Vec<TriplePattern>| {
            if (2..=limits.sparql_patterns).contains(&patterns.len()) {
                patterns.sort_by_cached_key(|pattern| estimate(&counter, pattern));
            }
            budget.spend(0);
        };
        analysis.pattern(pattern, &mut order);
        if analysis.has_service {
            return Err(bad_request("this endpoint does not call other endpoints: SERVICE is not allowed"));
        }
        if analysis.patterns > limits.sparql_patterns {
            return Err(bad_request(format_args!(
                "the query has more patterns than the limit sparql_patterns ({})",
                limits.sparql_patterns
            )));
        }
        let evaluator = functions::evaluator(limits.sparql_bytes);
        let mut prepared = evaluator.prepare(&query);
        let defaults = self.graphs("default-graph-uri")?;
        let named = self.graphs("named-graph-uri")?;
        if !defaults.is_empty() || !named.is_empty() {
            prepared.dataset_mut().set_default_graph(defaults.into_iter().map(Into::into).collect());
            prepared.dataset_mut().set_available_named_graphs(named.into_iter().map(Into::into).collect());
        }
        // The evaluator would return a triple once for each of these graphs that contains it.
        let merged =
            prepared.dataset().default_graph_graphs().filter(|graphs| graphs.len() > 1).map(|graphs| {
                let name = |graph: &GraphName| match graph {
                    GraphName::NamedNode(iri) => Some(iri.clone().into()),
                    _ => None,
                };
                graphs.iter().filter_map(name).collect()
            });
        if merged.is_some() {
            prepared.dataset_mut().set_default_graph(vec![GraphName::DefaultGraph]);
        }
        let dataset = Dataset::new(loader(analysis.only()), Rc::clone(budget), merged);
        self.write(prepared.execute(dataset).map_err(failed)?, budget)
    }

    fn write(&self, results: QueryResults<'_>, budget: &Rc<Budget>) -> Result<Response, Box<Response>> {
        use io::Write;
        let format = self.parameters.get("format");
        let mut output = Output(Vec::new(), Rc::clone(budget));
        let serializer = || {
            negotiation::choose(&self.headers, format, &RESULTS)
                .map(|(media_type, _, format)| (media_type, QueryResultsSerializer::from_format(format)))
        };
        let media_type = match results {
            QueryResults::Boolean(value) => {
                let (media_type, serializer) = serializer()?;
                serializer.serialize_boolean_to_writer(&mut output, value).map_err(bad_request)?;
                media_type
            }
            QueryResults::Solutions(solutions) => {
                let (media_type, serializer) = serializer()?;
                let mut rows = serializer
                    .serialize_solutions_to_writer(&mut output, solutions.variables().to_vec())
                    .map_err(bad_request)?;
                for solution in solutions {
                    rows.serialize(&solution.map_err(failed)?).map_err(bad_request)?;
                }
                rows.finish().map_err(bad_request)?;
                media_type
            }
            QueryResults::Graph(triples) => {
                let (media_type, _, format) = negotiation::choose(&self.headers, format, &RDF)?;
                let mut writer = RdfWriter::new(format);
                for triple in triples {
                    output
                        .write_all(writer.push(&[triple.map_err(failed)?], None).as_bytes())
                        .map_err(bad_request)?;
                }
                output.write_all(writer.finish().as_bytes()).map_err(bad_request)?;
                media_type
            }
        };
        Ok(reply(StatusCode::OK, media_type, String::from_utf8(output.0).map_err(bad_request)?))
    }
}

fn estimate(loader: &Loader, pattern: &TriplePattern) -> u64 {
    let term =
        |pattern: &TermPattern| Term::try_from(pattern.clone()).ok().filter(|term| !term.is_blank_node());
    let predicate = match &pattern.predicate {
        NamedNodePattern::NamedNode(iri) => Some(rdf::abbreviate(iri.as_str()).unwrap_or_default()),
        NamedNodePattern::Variable(_) => None,
    };
    loader.estimate(&LookupPattern {
        subject: term(&pattern.subject).as_ref(),
        predicate: predicate.as_deref(),
        object: term(&pattern.object).as_ref(),
    })
}
