use isobroker_model::uri::encode_component;

#[derive(Debug, thiserror::Error)]
#[error("must be a whole number from {min}")]
pub(crate) struct InvalidNumber {
    min: usize,
}

pub(crate) fn parse_bool(written: &str) -> Option<bool> {
    match written.to_ascii_lowercase().as_str() {
        "true" | "yes" | "on" | "1" | "all" => Some(true),
        "false" | "no" | "off" | "0" | "none" => Some(false),
        _ => None,
    }
}

/// The parameters of a query string or a form. Names are case-insensitive.
#[derive(Clone, Debug, Default)]
pub(crate) struct Parameters(Vec<(String, String)>);

impl Parameters {
    pub(crate) fn parse(encoded: &[u8]) -> Self {
        let decode = |text: &[u8]| {
            let spaced: Vec<_> = text.iter().map(|byte| if *byte == b'+' { b' ' } else { *byte }).collect();
            // Older clients send Latin-1.
            String::from_utf8(percent_encoding::percent_decode(&spaced).collect())
                .unwrap_or_else(|error| error.into_bytes().into_iter().map(char::from).collect())
        };
        let pairs = encoded.split(|byte| *byte == b'&').filter(|pair| !pair.is_empty()).map(|pair| {
            let mut halves = pair.splitn(2, |byte| *byte == b'=').map(decode);
            (halves.next().unwrap_or_default(), halves.next().unwrap_or_default())
        });
        Self(pairs.collect())
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn retain(&mut self, keep: impl Fn(&str, &str) -> bool) {
        self.0.retain(|(name, value)| keep(name, value));
    }

    pub(crate) fn push(&mut self, name: &str, value: &str) {
        self.0.push((name.to_owned(), value.to_owned()));
    }

    pub(crate) fn without(&self, names: &[&str]) -> Self {
        let mut kept = self.clone();
        kept.retain(|name, _| !names.iter().any(|left_out| left_out.eq_ignore_ascii_case(name)));
        kept
    }

    pub(crate) fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// Every value, trimmed. A blank one counts as absent.
    pub(crate) fn all<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a str> {
        self.pairs()
            .filter(move |(key, _)| key.eq_ignore_ascii_case(name))
            .map(|(_, value)| value.trim())
            .filter(|value| !value.is_empty())
    }

    pub(crate) fn get(&self, name: &str) -> Option<&str> {
        self.all(name).next()
    }

    /// Parses an integer of at least `min`. A value that overflows becomes `usize::MAX`.
    pub(crate) fn whole_number(&self, name: &str, min: usize) -> Result<Option<usize>, InvalidNumber> {
        let parse = |written: &str| {
            let number = written
                .bytes()
                .all(|byte| byte.is_ascii_digit())
                .then(|| written.parse().unwrap_or(usize::MAX));
            number.filter(|number| *number >= min).ok_or(InvalidNumber { min })
        };
        self.get(name).map(parse).transpose()
    }

    /// A query string of the other parameters, each with an `&` after it.
    pub(crate) fn encoded_without(&self, names: &[&str]) -> String {
        let kept = self.without(names);
        kept.pairs()
            .map(|(name, value)| format!("{}={}&", encode_component(name), encode_component(value)))
            .collect()
    }

    /// The items of a comma-separated value.
    pub(crate) fn list(&self, name: &str) -> Vec<String> {
        self.get(name)
            .unwrap_or_default()
            .split(',')
            .map(str::trim)
            .filter(|item| !item.is_empty())
            .map(str::to_owned)
            .collect()
    }
}
