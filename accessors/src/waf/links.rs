//! The links of a folder listing, as Apache, nginx, IIS or a person writes it.

use html5gum::{Token, Tokenizer};
use isobroker_model::formats::json_links;
use percent_encoding::percent_decode_str;
use url::Url;

/// Whether a body that starts with these bytes is a web page.
pub(super) fn is_web_page(head: &[u8]) -> bool {
    const TAGS: [&str; 14] =
        ["html", "head", "body", "a", "pre", "ul", "li", "h1", "h2", "table", "div", "p", "meta", "title"];
    let head = String::from_utf8_lossy(head);
    let first = Tokenizer::new(&*head).flatten().find_map(|token| match token {
        Token::Doctype(doctype) => Some(doctype.name.to_vec()),
        Token::StartTag(tag) => Some(tag.name.to_vec()),
        _ => None,
    });
    first.is_some_and(|name| TAGS.iter().any(|tag| tag.as_bytes() == name))
}

/// Whether the page is certainly truncated: it ends inside a tag, or is a generated index without its end.
pub(super) fn is_truncated(page: &str) -> bool {
    let page = page.to_ascii_lowercase();
    let is_generated = ["<title>index of", "<title>directory listing", "[to parent directory]"]
        .iter()
        .any(|sign| page.contains(sign));
    let has_end = ["</html>", "</body>", "</pre>", "</table>", "</ul>"].iter().any(|end| page.contains(end));
    let ends_in_link =
        page.rsplit_once('<').is_some_and(|(_, last)| last.starts_with("a ") && !last.contains('>'));
    (is_generated && !has_end) || ends_in_link
}

/// Whether the page closes its body. HTML does not demand that.
pub(super) fn has_end_tag(page: &str) -> bool {
    let page = page.to_ascii_lowercase();
    page.contains("</html>") || page.contains("</body>")
}

/// Whether the page describes itself as a folder listing. Even the listing of an empty folder does so.
pub(super) fn is_index(page: &str) -> bool {
    let page = page.to_ascii_lowercase();
    ["index of", "parent directory", "directory listing", "href=\"../\""]
        .iter()
        .any(|sign| page.contains(sign))
}

/// The folder that contains the listing at this URL.
pub(super) fn folder_of(page: &Url) -> Url {
    let mut folder = page.clone();
    folder.set_query(None);
    folder.set_fragment(None);
    let (above, name) = page.path().rsplit_once('/').unwrap_or_default();
    if name.is_empty() || name.contains('.') {
        folder.set_path(&format!("{above}/"))
    } else {
        folder.set_path(&format!("{}/", page.path()))
    }
    folder
}

/// The path of a URL below the root, decoded; `None` if it is elsewhere.
pub(super) fn path_below(root: &Url, url: &Url) -> Option<String> {
    let [root_path, path] = [root, url].map(|url| percent_decode_str(url.path()).decode_utf8_lossy());
    // IIS accepts a path in any letter case, but uses its own case in links.
    let inside =
        url.origin() == root.origin() && path.get(..root_path.len())?.eq_ignore_ascii_case(&root_path);
    let below = path.get(root_path.len()..).filter(|_| inside)?;
    (!below.split(['/', '\\']).any(|segment| segment == "..")).then(|| below.to_owned())
}

#[derive(Default)]
pub(super) struct Links {
    pub(super) entries: Vec<Url>,
    /// The next page of the same listing.
    pub(super) next: Option<Url>,
}

/// Where the page's links lead.
pub(super) fn links(page: &str, url: &Url) -> Links {
    let mut base = folder_of(url);
    let mut links = Links::default();
    for token in Tokenizer::new(page).flatten() {
        let Token::StartTag(tag) = token else { continue };
        let Some(href) = tag.attributes.get(&b"href"[..]) else { continue };
        let Ok(mut link) = base.join(&String::from_utf8_lossy(href)) else { continue };
        link.set_fragment(None);
        // Behind a proxy that terminates TLS, a server writes its own links as plain HTTP.
        if url.scheme() == "https" && link.scheme() == "http" && link.host() == url.host() {
            let _ = link.set_scheme("https");
        }
        let rel = tag.attributes.get(&b"rel"[..]).map(|rel| String::from_utf8_lossy(rel));
        match tag.name.as_slice() {
            b"base" => base = link,
            b"a" | b"link" if rel.as_ref().is_some_and(|rel| json_links::has_relation(rel, "next")) => {
                links.next = Some(link)
            }
            b"a" => links.entries.push(link),
            _ => {}
        }
    }
    links
}
