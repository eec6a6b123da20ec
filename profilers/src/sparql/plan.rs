//! Analyses and rewrites a query before it runs: collects its predicates, sorts its patterns by the catalogue's counts,
//! and makes every part of it subject to the [budget](super::budget).

use std::collections::BTreeSet;

use isobroker_model::formats::rdf;
use oxrdf::{Literal, NamedNode, Variable};
use spargebra::algebra::{
    AggregateExpression, AggregateFunction, Expression, Function, GraphPattern, OrderExpression,
    PropertyPathExpression,
};
use spargebra::term::{NamedNodePattern, TriplePattern};

use super::functions::{BOUNDED_CONCAT, BOUNDED_REPLACE, COUNT_STORED};

#[derive(Default)]
pub(super) struct QueryAnalysis {
    predicates: BTreeSet<String>,
    pub(super) uses_any_predicate: bool,
    pub(super) has_service: bool,
    pub(super) patterns: usize,
    markers: usize,
}

fn custom(name: &str) -> Function {
    Function::Custom(NamedNode::new_unchecked(name))
}

/// Calls `visit` on each basic graph pattern.
type PatternVisitor<'a> = &'a mut dyn FnMut(&mut Vec<TriplePattern>);

impl QueryAnalysis {
    /// The only predicates that the query can see, by their prefixed names.
    pub(super) fn only(&self) -> Option<Vec<String>> {
        (!self.uses_any_predicate).then(|| {
            self.predicates.iter().map(|iri| rdf::abbreviate(iri).unwrap_or_else(|| iri.clone())).collect()
        })
    }

    pub(super) fn pattern(&mut self, pattern: &mut GraphPattern, visit: PatternVisitor<'_>) {
        use GraphPattern::*;
        match pattern {
            Bgp { patterns } => {
                self.patterns += patterns.len().max(1);
                for triple in patterns.iter() {
                    match &triple.predicate {
                        NamedNodePattern::NamedNode(iri) => self.predicates.extend([iri.as_str().to_owned()]),
                        NamedNodePattern::Variable(_) => self.uses_any_predicate = true,
                    }
                }
                visit(patterns);
            }
            Path { path, .. } => self.path(path),
            Join { left, right } | Lateral { left, right } => {
                self.operand(left, visit);
                self.operand(right, visit);
            }
            LeftJoin { left, right, expression } => {
                self.operand(left, visit);
                self.operand(right, visit);
                if let Some(expression) = expression {
                    self.expression(expression, visit);
                }
            }
            Union { left, right } | Minus { left, right } => {
                self.pattern(left, visit);
                self.pattern(right, visit);
            }
            Filter { expr: expression, inner } | Extend { inner, expression, .. } => {
                self.pattern(inner, visit);
                self.expression(expression, visit);
            }
            OrderBy { inner, expression } => {
                self.pattern(inner, visit);
                expression.iter_mut().for_each(|(OrderExpression::Asc(key) | OrderExpression::Desc(key))| {
                    self.expression(key, visit)
                });
            }
            Group { inner, aggregates, .. } => {
                self.pattern(inner, visit);
                for (_, aggregate) in aggregates {
                    if let AggregateExpression::FunctionCall { name, expr, distinct } = aggregate {
                        self.expression(expr, visit);
                        let separator = match name {
                            AggregateFunction::GroupConcat { separator } => {
                                Some(separator.as_deref().unwrap_or(" "))
                            }
                            _ => None,
                        };
                        if *distinct || separator.is_some() {
                            let length = Literal::from(separator.map_or(0, str::len) as u64);
                            let arguments = vec![expr.clone(), length.into()];
                            *expr = Expression::FunctionCall(custom(COUNT_STORED), arguments);
                        }
                    }
                }
            }
            Graph { inner, .. }
            | Project { inner, .. }
            | Distinct { inner }
            | Reduced { inner }
            | Slice { inner, .. } => self.pattern(inner, visit),
            Values { .. } => self.patterns += 1,
            Service { .. } => self.has_service = true,
        }
    }

    /// Rows without any term could be joined forever, and the budget would not notice. So they get a hidden variable.
    fn operand(&mut self, operand: &mut GraphPattern, visit: PatternVisitor<'_>) {
        self.pattern(operand, visit);
        if !matches!(
            operand,
            GraphPattern::Bgp { .. }
                | GraphPattern::Path { .. }
                | GraphPattern::Join { .. }
                | GraphPattern::LeftJoin { .. }
        ) {
            self.markers += 1;
            let variable = Variable::new_unchecked(format!("hidden marker {}", self.markers));
            *operand = GraphPattern::Extend {
                inner: Box::new(std::mem::take(operand)),
                variable,
                expression: Literal::from(true).into(),
            };
        }
    }

    fn path(&mut self, path: &PropertyPathExpression) {
        use PropertyPathExpression::*;
        self.patterns += 1;
        match path {
            NamedNode(iri) => self.predicates.extend([iri.as_str().to_owned()]),
            Reverse(inner) | OneOrMore(inner) => self.path(inner),
            Sequence(first, second) | Alternative(first, second) => {
                self.path(first);
                self.path(second);
            }
            // A zero-length path matches every term of the graph, regardless of its predicate.
            ZeroOrMore(inner) | ZeroOrOne(inner) => {
                self.uses_any_predicate = true;
                self.path(inner);
            }
            NegatedPropertySet(_) => self.uses_any_predicate = true,
        }
    }

    fn expression(&mut self, expression: &mut Expression, visit: PatternVisitor<'_>) {
        use Expression as E;
        let operands: Vec<&mut Expression> = match expression {
            E::NamedNode(_) | E::Literal(_) | E::Variable(_) | E::Bound(_) => return,
            E::Exists(pattern) => return self.pattern(pattern, visit),
            E::UnaryPlus(a) | E::UnaryMinus(a) | E::Not(a) => vec![a],
            E::Or(a, b)
            | E::And(a, b)
            | E::Equal(a, b)
            | E::SameTerm(a, b)
            | E::Greater(a, b)
            | E::GreaterOrEqual(a, b)
            | E::Less(a, b)
            | E::LessOrEqual(a, b)
            | E::Add(a, b)
            | E::Subtract(a, b)
            | E::Multiply(a, b)
            | E::Divide(a, b) => vec![a, b],
            E::If(a, b, c) => vec![a, b, c],
            E::In(a, list) => list.iter_mut().chain([&mut **a]).collect(),
            E::Coalesce(list) => list.iter_mut().collect(),
            E::FunctionCall(function, arguments) => {
                // Even a one-character replacement can double a text, if the pattern matches between all characters.
                let removes = matches!(arguments.get(2), Some(E::Literal(replacement)) if replacement.value().is_empty());
                match function {
                    Function::Replace if !removes => *function = custom(BOUNDED_REPLACE),
                    Function::Concat => *function = custom(BOUNDED_CONCAT),
                    _ => {}
                }
                arguments.iter_mut().collect()
            }
        };
        operands.into_iter().for_each(|operand| self.expression(operand, visit));
    }
}
