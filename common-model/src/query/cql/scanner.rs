use crate::query::FilterError;

/// How much of the remaining text an error message quotes.
const MAX_EXCERPT_CHARS: usize = 20;

/// Reads CQL's words and symbols from the start of a text.
#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    text: &'a str,
    rest: &'a str,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, rest: text.trim() }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest.trim_start();
        taken
    }

    pub(super) fn expected(&self, what: &str) -> FilterError {
        let place = self.text.trim_end().chars().count() - self.rest.chars().count() + 1;
        let found = if self.rest.is_empty() {
            "the end".to_owned()
        } else {
            format!("`{}`", self.rest.chars().take(MAX_EXCERPT_CHARS).collect::<String>())
        };
        FilterError::invalid(format!("the CQL has {found} at character {place}, where it needs {what}"))
    }

    /// A run of anything but space, brackets, quotes and operators; `""` if there is none.
    fn word(&mut self) -> &'a str {
        self.take(
            self.rest
                .find(|c: char| c.is_whitespace() || "()[],'\"<>=!".contains(c))
                .unwrap_or(self.rest.len()),
        )
    }

    pub(super) fn symbol(&mut self, symbol: &str) -> bool {
        self.rest.starts_with(symbol) && !self.take(symbol.len()).is_empty()
    }

    /// Takes all of these words, in any case, or none.
    pub(super) fn keywords(&mut self, keywords: &[&str]) -> bool {
        let mut ahead = *self;
        let found = keywords.iter().all(|keyword| ahead.word().eq_ignore_ascii_case(keyword));
        if found {
            *self = ahead;
        }
        found
    }

    pub(super) fn expect(&mut self, token: &str) -> Result<(), FilterError> {
        let found =
            if token.starts_with(char::is_alphabetic) { self.keywords(&[token]) } else { self.symbol(token) };
        if found { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    pub(super) fn expect_end(&self) -> Result<(), FilterError> {
        if self.rest.is_empty() { Ok(()) } else { Err(self.expected("AND, OR or the end")) }
    }

    /// A name, bare or in double quotes.
    pub(super) fn name(&mut self) -> Result<&'a str, FilterError> {
        let quoted = self.rest.strip_prefix('"').and_then(|rest| rest.find('"'));
        let name =
            quoted.map(|length| self.take(length + 2).trim_matches('"')).unwrap_or_else(|| self.word());
        Some(name).filter(|name| !name.is_empty()).ok_or_else(|| self.expected("a property"))
    }

    /// A text in single quotes, in which a doubled quote is one quote; or a bare number, date or boolean.
    pub(super) fn literal(&mut self) -> Result<String, FilterError> {
        let Some(quoted) = self.rest.strip_prefix('\'') else {
            let mut ahead = *self;
            let word = ahead.word();
            let is_bare = word.contains(|c: char| c.is_ascii_digit())
                || ["true", "false"].iter().any(|it| it.eq_ignore_ascii_case(word));
            return if is_bare {
                Ok(self.word().to_owned())
            } else {
                Err(self.expected("a value; text goes in single quotes"))
            };
        };
        let mut quotes = quoted.match_indices('\'').map(|(at, _)| at).peekable();
        while let Some(at) = quotes.next() {
            if quotes.next_if_eq(&(at + 1)).is_none() {
                self.take(at + 2);
                return Ok(quoted[..at].replace("''", "'"));
            }
        }
        Err(self.expected("a text that is closed by a single quote"))
    }

    /// The text up to the next comma or closing bracket that is not inside brackets.
    pub(super) fn argument(&mut self) -> &'a str {
        let mut depth = 0_usize;
        let is_end = |c: char| {
            let is_end = depth == 0 && matches!(c, ',' | ')');
            depth = (depth + usize::from(c == '(')).saturating_sub(usize::from(c == ')'));
            is_end
        };
        self.take(self.rest.find(is_end).unwrap_or(self.rest.len())).trim().trim_matches(['\'', '"'])
    }
}
