//! The links of a folder listing, as Apache, nginx, IIS or a person writes it.

use html5gum::{Token, Tokenizer};
use percent_encoding::percent_decode_str;
use url::Url;

/// Whether a body that starts so is a web page.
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

/// Whether the page is a server's own index that stops before its end.
pub(super) fn is_cut_short(page: &str) -> bool {
    let page = page.to_ascii_lowercase();
    let generated = page.contains("<title>index of") || page.contains("[to parent directory]");
    generated && !["</html>", "</body>", "</pre>", "</table>", "</ul>"].iter().any(|end| page.contains(end))
}

/// Whether the page calls itself the listing of a folder, as even that of an empty one does.
pub(super) fn is_index(page: &str) -> bool {
    let page = page.to_ascii_lowercase();
    ["index of", "parent directory", "directory listing", "href=\"../\""]
        .iter()
        .any(|sign| page.contains(sign))
}

/// The folder in which a listing at this URL lies.
pub(super) fn folder_of(page: &Url) -> Url {
    let mut folder = page.clone();
    folder.set_query(None);
    folder.set_fragment(None);
    let (above, name) = page.path().rsplit_once('/').unwrap_or_default();
    match name.is_empty() || name.contains('.') {
        true => folder.set_path(&format!("{above}/")),
        false => folder.set_path(&format!("{}/", page.path())),
    }
    folder
}

/// The path of a URL below the root, decoded; `None` if it is elsewhere.
pub(super) fn path_below(root: &Url, url: &Url) -> Option<String> {
    let [root_path, path] = [root, url].map(|url| percent_decode_str(url.path()).decode_utf8_lossy());
    // IIS answers a path in any case, and links in its own.
    let inside =
        url.origin() == root.origin() && path.get(..root_path.len())?.eq_ignore_ascii_case(&root_path);
    let below = path.get(root_path.len()..).filter(|_| inside)?;
    (!below.split(['/', '\\']).any(|segment| segment == "..")).then(|| below.to_owned())
}

/// Where the page's links lead.
pub(super) fn links(page: &str, url: &Url) -> Vec<Url> {
    let mut base = folder_of(url);
    let mut links = Vec::new();
    for token in Tokenizer::new(page).flatten() {
        let Token::StartTag(tag) = token else { continue };
        let Some(href) = tag.attributes.get(&b"href"[..]) else { continue };
        let Ok(mut link) = base.join(&String::from_utf8_lossy(href)) else { continue };
        link.set_fragment(None);
        // Behind a proxy that ends TLS, a server takes its own links for plain HTTP.
        if url.scheme() == "https" && link.scheme() == "http" && link.host() == url.host() {
            let _ = link.set_scheme("https");
        }
        match tag.name.as_slice() {
            b"base" => base = link,
            b"a" => links.push(link),
            _ => {}
        }
    }
    links
}
