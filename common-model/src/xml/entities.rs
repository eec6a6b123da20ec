//! The entities that a document declares itself. External ones are never fetched.

use std::collections::HashMap;

use super::XmlError;

const MAX_EXPANDED_BYTES: usize = 1 << 20;
const MAX_NESTING: usize = 16;

#[derive(Default)]
pub(super) struct Entities(HashMap<String, String>);

impl Entities {
    pub(super) fn declared_in(doctype: &str) -> Self {
        let declarations = doctype.split("<!ENTITY").skip(1).filter_map(|declaration| {
            let (name, rest) = declaration.trim_start().split_once(char::is_whitespace)?;
            let rest = rest.trim_start();
            let quote = rest.chars().next().filter(|c| matches!(c, '"' | '\''))?;
            let value = rest[1..].split(quote).next()?;
            // An entity expands to text only, so it cannot add markup past the depth check.
            Some((name.to_owned(), value.replace('<', "&lt;").replace('"', "&quot;").replace('\'', "&apos;")))
        });
        Self(declarations.collect())
    }

    pub(super) fn expand(&self, text: String) -> Result<String, XmlError> {
        if self.0.is_empty() {
            return Ok(text);
        }
        let mut expanded = String::with_capacity(text.len());
        let mut budget = MAX_EXPANDED_BYTES;
        self.expand_into(&text, &mut expanded, &mut budget, 0)
            .ok_or(XmlError::EntityExpansion(MAX_EXPANDED_BYTES))?;
        Ok(expanded)
    }

    fn expand_into(&self, text: &str, out: &mut String, budget: &mut usize, nesting: usize) -> Option<()> {
        let mut pieces = text.split('&');
        out.push_str(pieces.next().unwrap_or_default());
        for piece in pieces {
            match piece.split_once(';').and_then(|(name, rest)| Some((self.0.get(name)?, rest))) {
                Some(_) if nesting == MAX_NESTING => return None,
                Some((value, rest)) => {
                    *budget = budget.checked_sub(value.len() + 1)?;
                    self.expand_into(value, out, budget, nesting + 1)?;
                    out.push_str(rest);
                }
                None => {
                    out.push('&');
                    out.push_str(piece);
                }
            }
        }
        Some(())
    }
}
