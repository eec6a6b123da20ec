//! Skips the warnings that server scripts print before the requested document.

use memchr::memmem;

/// The start of the document is searched for only within this many bytes.
const MAX_PREAMBLE_BYTES: usize = 64 * 1024;
/// The markup of PHP's messages, with and without Xdebug.
const MESSAGE_TAGS: [&str; 14] =
    ["br", "b", "i", "p", "a", "font", "span", "pre", "table", "tr", "th", "td", "div", "strong"];
/// Replies that are known by their root, where the declaration is missing.
const ROOTS: [&str; 2] = ["<OAI-PMH", "<csw:"];

/// How many bytes of such warnings a document starts with.
pub(super) fn length(head: &[u8]) -> usize {
    let head = &head[..head.len().min(MAX_PREAMBLE_BYTES)];
    for open in memchr::memchr_iter(b'<', head) {
        let rest = &head[open..];
        if rest.starts_with(b"<?xml ") || ROOTS.iter().any(|root| rest.starts_with(root.as_bytes())) {
            let before =
                head[..open].strip_prefix("\u{feff}".as_bytes()).unwrap_or(&head[..open]).trim_ascii();
            return if before.is_empty() || is_inside_element(before) { 0 } else { open };
        }
        let name = rest[1..].strip_prefix(b"/").unwrap_or(&rest[1..]);
        let name = name.split(|byte| !byte.is_ascii_alphanumeric() && !b":_-".contains(byte)).next();
        let is_message =
            |name: &[u8]| MESSAGE_TAGS.iter().any(|tag| tag.as_bytes().eq_ignore_ascii_case(name));
        if !name.is_some_and(is_message) {
            return 0;
        }
    }
    0
}

/// A wrapper that happens to have the name of such a tag is still open where its records start.
fn is_inside_element(before: &[u8]) -> bool {
    let last_tag = memchr::memrchr(b'<', before).map(|open| &before[open..]);
    last_tag.is_some_and(|tag| {
        !tag.starts_with(b"</")
            && memmem::find(tag, b"/>").is_none()
            && !tag.to_ascii_lowercase().starts_with(b"<br")
    })
}

#[cfg(test)]
mod tests {
    use super::length;

    #[test]
    fn only_messages_before_a_document_are_skipped() {
        for message in
            ["<br />\n<b>Notice</b>: old in <b>/oai.php</b><br />\n", "Warning: x on line 3\n", "<BR>x<BR>"]
        {
            assert_eq!(length(format!("{message}<?xml version='1.0'?><a/>").as_bytes()), message.len());
            assert_eq!(length(format!("{message}<OAI-PMH/>").as_bytes()), message.len());
        }
        for document in
            [" <?xml version='1.0'?><a/>", "<html><pre><?xml version", "<table><csw:Record/></table>"]
        {
            assert_eq!(length(document.as_bytes()), 0, "{document}");
        }
    }
}
