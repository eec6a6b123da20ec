//! LaTeX to plain text, and back.

use unicode_normalization::UnicodeNormalization;

use crate::formats::printable;

const ACCENTS: [(&str, char); 16] = [
    ("`", '\u{300}'),
    ("'", '\u{301}'),
    ("^", '\u{302}'),
    ("~", '\u{303}'),
    ("=", '\u{304}'),
    ("u", '\u{306}'),
    (".", '\u{307}'),
    ("\"", '\u{308}'),
    ("r", '\u{30a}'),
    ("H", '\u{30b}'),
    ("v", '\u{30c}'),
    ("d", '\u{323}'),
    ("c", '\u{327}'),
    ("k", '\u{328}'),
    ("b", '\u{331}'),
    ("t", '\u{361}'),
];

/// Commands, each followed by its text. The `text` that many begin with is left off.
const SYMBOLS: &str = "i ı j ȷ l ł L Ł o ø O Ø aa å AA Å ae æ AE Æ oe œ OE Œ ss ß dh ð DH Ð dj đ DJ Đ th þ TH Þ ng ŋ NG Ŋ \
    alpha α beta β gamma γ delta δ epsilon ε varepsilon ε zeta ζ eta η theta θ vartheta θ iota ι kappa κ lambda λ mu μ nu ν xi ξ \
    pi π rho ρ sigma σ tau τ upsilon υ phi φ varphi φ chi χ psi ψ omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ \
    Phi Φ Psi Ψ Omega Ω endash – emdash — ldots … dots … ellipsis … quoteleft ‘ quoteright ’ quotedblleft “ quotedblright ” \
    quotesingle ' quotedbl \" guillemotleft « guillemotright » exclamdown ¡ questiondown ¿ sterling £ pounds £ euro € yen ¥ cent ¢ dollar $ \
    copyright © registered ® trademark ™ degree ° circ ° section § S § P ¶ dag † dagger † bullet • cdot · periodcentered · \
    times × div ÷ pm ± minus − le ≤ leq ≤ ge ≥ geq ≥ ne ≠ neq ≠ approx ≈ sim ∼ infty ∞ in ∈ sum ∑ sqrt √ partial ∂ ell ℓ prime ′ \
    to → rightarrow → leftarrow ← leftrightarrow ↔ langle ⟨ rangle ⟩ odot ⊙ ast * perthousand ‰ onehalf ½ ordfeminine ª ordmasculine º \
    less < lt < greater > gt > bar | backslash \\ slash / hyphen - underscore _ braceleft { braceright } lbrace { rbrace } \
    asciitilde ~ asciicircum ^ asciigrave ` TeX TeX LaTeX LaTeX BibTeX BibTeX log log";

/// Commands that only change how the text after them looks.
const STYLES: [&str; 20] = [
    "em", "it", "bf", "rm", "sc", "sf", "sl", "tt", "cal", "itshape", "bfseries", "scshape", "upshape",
    "relax", "protect", "small", "left", "right", "unskip", "frac",
];

/// HTML entities that remain in exports which were generated from HTML.
const ENTITIES: [(&str, &str); 6] =
    [("amp;", "&"), ("apos;", "'"), ("quot;", "\""), ("lt;", "<"), ("gt;", ">"), ("nbsp;", " ")];

/// Reads what follows an ampersand, if that is an entity or an escaped formatting tag.
fn entity(rest: &mut &str) -> &'static str {
    let after_tag = rest.strip_prefix("lt;").and_then(|tag| {
        let tag = tag.strip_prefix('/').unwrap_or(tag);
        ["i", "b", "em", "sub", "sup"].iter().find_map(|name| tag.strip_prefix(name)?.strip_prefix("&gt;"))
    });
    if let Some(after) = after_tag {
        *rest = after;
        return "";
    }
    let Some((name, text)) = ENTITIES.iter().find(|(name, _)| rest.starts_with(name)) else { return "&" };
    *rest = &rest[name.len()..];
    text
}

fn symbol(command: &str) -> Option<&'static str> {
    let wanted = command.strip_prefix("text").unwrap_or(command);
    let mut words = SYMBOLS.split_whitespace();
    std::iter::from_fn(|| words.next().zip(words.next()))
        .find(|(name, _)| *name == wanted)
        .map(|(_, text)| text)
}

/// The text on one line, without markup.
pub(super) fn to_text(latex: &str) -> String {
    let mut text = String::with_capacity(latex.len());
    let mut accents = Vec::new();
    let mut rest = latex;
    let mut in_math = false;
    // An unpaired dollar sign is a currency symbol.
    let has_math = (latex.matches('$').count() - latex.matches("\\$").count()).is_multiple_of(2);
    while let Some(first) = rest.chars().next() {
        let ligature = [("---", "—"), ("--", "–"), ("``", "“"), ("''", "”")]
            .into_iter()
            .find(|(typed, _)| rest.starts_with(typed));
        let (plain, after) = rest.split_at(ligature.map_or(first.len_utf8(), |(typed, _)| typed.len()));
        rest = after;
        let piece = match first {
            '{' if rest.starts_with('}') => {
                accents.clear();
                ""
            }
            '{' | '}' => "",
            '$' if has_math => {
                in_math = !in_math;
                ""
            }
            '^' | '_' if in_math => "",
            '~' if !text.ends_with(['/', ' ']) => " ",
            '&' => entity(&mut rest),
            '\\' => command(&mut rest, &mut accents),
            _ => ligature.map_or(plain, |(_, sign)| sign),
        };
        match piece {
            "" => {}
            _ if accents.is_empty() => text.push_str(piece),
            " " => {}
            _ => {
                text.push_str(&piece.replace('ı', "i").replace('ȷ', "j"));
                text.extend(accents.drain(..).rev());
            }
        }
    }
    printable(&text).split_whitespace().collect::<Vec<_>>().join(" ").nfc().collect()
}

/// Reads the command after a backslash, and gives its text.
fn command<'a>(rest: &mut &'a str, accents: &mut Vec<char>) -> &'a str {
    let letters = rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len());
    let (name, after) =
        rest.split_at(if letters > 0 { letters } else { rest.chars().next().map_or(0, char::len_utf8) });
    *rest = after;
    if let Some((_, mark)) = ACCENTS.iter().find(|(accent, _)| *accent == name) {
        if after.starts_with("{}") && letters == 0 {
            return name;
        }
        accents.push(*mark);
        *rest = after.trim_start();
        return "";
    }
    match (name, symbol(name)) {
        ("\\" | "," | ";" | ":" | "par" | "newline" | "quad", _) => " ",
        ("&", _) => entity(rest),
        ("-" | "/" | "!" | "@" | "(" | ")", _) => "",
        ("noopsort" | "noop" | "href" | "hspace" | "vspace" | "begin" | "end", _) => {
            *rest = after.split_once('}').map_or("", |(_, rest)| rest);
            ""
        }
        (_, Some(text)) => {
            // The space after a command for a letter ends the command. It does not separate words.
            if name.len() <= 2 && text.starts_with(char::is_alphabetic) {
                *rest = after.trim_start();
            }
            text
        }
        _ if letters > 0 && (after.starts_with('{') || STYLES.contains(&name)) => {
            *rest = after.trim_start();
            ""
        }
        _ => name,
    }
}

/// A URL or a DOI, in which only the escapes are markup.
pub(super) fn to_verbatim(latex: &str) -> String {
    let plain = latex
        .replace("\\url", "")
        .replace("\\textasciitilde", "~")
        .replace("\\textunderscore", "_")
        .replace("\\textless", "<")
        .replace("\\textgreater", ">");
    printable(&plain).replace(['\\', '{', '}'], "").trim().to_owned()
}

/// The text as LaTeX in which nothing is a command.
pub(super) fn escape(text: &str) -> String {
    let mut latex = String::with_capacity(text.len());
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    for (at, c) in text.char_indices() {
        match c {
            '\\' => latex.push_str("\\textbackslash{}"),
            // BibTeX counts braces even after a backslash.
            '{' => latex.push_str("\\textbraceleft{}"),
            '}' => latex.push_str("\\textbraceright{}"),
            '~' => latex.push_str("\\textasciitilde{}"),
            '^' => latex.push_str("\\textasciicircum{}"),
            '&' if ENTITIES.iter().any(|(name, _)| text[at + 1..].starts_with(name)) => {
                latex.push_str("\\&{}")
            }
            '&' | '%' | '$' | '#' | '_' => latex.extend(['\\', c]),
            '-' | '`' | '\'' if latex.ends_with(c) => latex.extend(['{', '}', c]),
            _ => latex.push(c),
        }
    }
    latex
}
