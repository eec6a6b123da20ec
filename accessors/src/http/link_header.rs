//! The `Link` header of RFC 8288.

/// The target of the first link that has this relation, as it is written.
pub(super) fn target<'a>(header: &'a str, relation: &str) -> Option<&'a str> {
    let mut rest = header;
    loop {
        // A target may hold commas and semicolons, so it is cut off first.
        let (target, after) = rest.split_once('<')?.1.split_once('>')?;
        let parameters = split_unquoted(after, ',').next()?;
        // A link with an anchor starts from another resource.
        let is_own = parameter(parameters, "anchor").is_none_or(str::is_empty);
        let mut relations = parameter(parameters, "rel").unwrap_or_default().split_ascii_whitespace();
        if is_own && relations.any(|found| found.eq_ignore_ascii_case(relation)) {
            return Some(target.trim());
        }
        rest = after.get(parameters.len()..)?;
    }
}

fn parameter<'a>(parameters: &'a str, name: &str) -> Option<&'a str> {
    split_unquoted(parameters, ';')
        .filter_map(|parameter| parameter.split_once('='))
        .find(|(key, _)| key.trim().eq_ignore_ascii_case(name))
        .map(|(_, value)| value.trim().trim_matches(['"', '\'']))
}

/// Splits at each separator that is not in a quoted string.
fn split_unquoted(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let mut is_escaped = false;
    text.split(move |c| {
        if !std::mem::take(&mut is_escaped) {
            is_escaped = is_quoted && c == '\\';
            is_quoted ^= c == '"';
        }
        c == separator && !is_quoted
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_next_link_is_found_in_every_spelling() {
        for (header, expected) in [
            (r#"<a>; rel="next""#, Some("a")),
            ("<a>;rel=prev,<b?box=1,2;3> ; REL = Next", Some("b?box=1,2;3")),
            (r#"<a>; rel="last next""#, Some("a")),
            (r#"<a>; title="\", <b>; rel=next"; rel=prev, <c>; rel=next"#, Some("c")),
            (r##"<a>; rel=next; anchor="#part""##, None),
            (r#"<a>; rel="next-archive""#, None),
            ("<a; rel=next", None),
            ("", None),
        ] {
            assert_eq!(target(header, "next"), expected, "{header}");
        }
    }
}
