//! Values as byte strings whose order is that of the values.

use isobroker_model::query::{Kind, Value};

/// Both the folded and the exact form of a longer text are truncated to this length. Tests then check the record.
const MAX_TEXT_BYTES: usize = 1000;
const SIGN: u64 = 1 << 63;

pub(crate) fn encode(value: Value<'_>, out: &mut Vec<u8>) {
    match value {
        Value::Text { folded, exact } => {
            let cut = |text: &str| text.floor_char_boundary(MAX_TEXT_BYTES);
            out.extend_from_slice(&folded.as_bytes()[..cut(folded)]);
            out.push(0);
            out.extend_from_slice(&exact.as_bytes()[..cut(exact)]);
            if folded.len().max(exact.len()) > MAX_TEXT_BYTES {
                out.push(0);
                out.extend(format!("{:x}\0", xxhash_rust::xxh3::xxh3_128(exact.as_bytes())).bytes());
            }
        }
        Value::Time { first, last, text } => {
            out.extend(
                [first, last].into_iter().flat_map(|time| (time.cast_unsigned() ^ SIGN).to_be_bytes()),
            );
            out.extend_from_slice(text.as_bytes());
        }
        Value::Number(number) => {
            let bits = number.to_bits();
            out.extend((if bits & SIGN == 0 { bits | SIGN } else { !bits }).to_be_bytes());
        }
    }
}

/// Whether the term is a truncated text.
pub(crate) fn is_cut(kind: Kind, term: &[u8]) -> bool {
    kind == Kind::Text && term.ends_with(&[0])
}

pub(crate) fn decode(kind: Kind, term: &[u8]) -> Option<Value<'_>> {
    let word = |at: usize| Some(u64::from_be_bytes(term.get(at..at + 8)?.try_into().ok()?));
    Some(match kind {
        Kind::Date => Value::Time {
            first: (word(0)? ^ SIGN).cast_signed(),
            last: (word(8)? ^ SIGN).cast_signed(),
            text: std::str::from_utf8(&term[16..]).ok()?,
        },
        Kind::Number => word(0)
            .map(|bits| Value::Number(f64::from_bits(if bits & SIGN == 0 { !bits } else { bits ^ SIGN })))?,
        _ => {
            let mut parts = std::str::from_utf8(term).ok()?.split('\0');
            Value::Text { folded: parts.next()?, exact: parts.next()? }
        }
    })
}
