//! Stops a remote source from directing requests to a private address (SSRF), and from learning or leaking credentials.

use std::net::{IpAddr, Ipv4Addr};

use reqwest::dns::{Addrs, Name, Resolve, Resolving};
use url::{Host, Url};

use super::FetchError;

pub(crate) const SECRET_KEYS: [&str; 10] =
    ["token", "access_token", "apikey", "api_key", "api-key", "key", "password", "secret", "auth", "authkey"];

/// The URL as it may be logged, shown or linked to.
pub(crate) fn without_credentials(url: &Url) -> Url {
    let has_secret =
        url.query_pairs().any(|(key, _)| SECRET_KEYS.iter().any(|secret| secret.eq_ignore_ascii_case(&key)));
    let mut shown = if has_secret { super::with_parameters(url, &SECRET_KEYS, &[]) } else { url.clone() };
    // These fail only for URLs that cannot have credentials.
    let _ = shown.set_username("");
    let _ = shown.set_password(None);
    shown
}

/// Whether the URL is at the configured server, or is its upgrade to TLS.
pub(super) fn is_home(url: &Url, home: &Url) -> bool {
    let upgraded =
        url.scheme() == "https" && url.host() == home.host() && url.port().is_none() && home.port().is_none();
    url.origin() == home.origin() || upgraded
}

/// Checks what the URL alone can show. [`PublicOnly`] checks the addresses that host names resolve to.
pub(super) fn check_foreign(url: &Url) -> Result<(), FetchError> {
    let public = matches!(url.scheme(), "http" | "https")
        && match url.host() {
            Some(Host::Ipv4(address)) => is_public(address.into()),
            Some(Host::Ipv6(address)) => is_public(address.into()),
            Some(Host::Domain(name)) => name.trim_end_matches('.').rsplit('.').next() != Some("localhost"),
            None => false,
        };
    if public { Ok(()) } else { Err(FetchError::Forbidden(without_credentials(url).to_string())) }
}

/// A proxy resolves names itself, so when a proxy is used the name is first resolved and checked here.
pub(super) async fn check_name_for_proxy(url: &Url, proxies: &[String]) -> Result<(), FetchError> {
    let Some(name) = url.domain().filter(|_| !proxies.is_empty()) else { return Ok(()) };
    match tokio::net::lookup_host((name, 0)).await.map(|mut found| found.all(|it| is_public(it.ip()))) {
        Ok(false) => Err(FetchError::Forbidden(name.to_owned())),
        _ => Ok(()),
    }
}

fn is_public(address: IpAddr) -> bool {
    match address.to_canonical() {
        IpAddr::V4(v4) => {
            let [first, second, ..] = v4.octets();
            let carrier_grade = first == 100 && (64..128).contains(&second);
            let reserved = first == 0 || first >= 224 || (first == 198 && (18..20).contains(&second));
            !(v4.is_private() || v4.is_loopback() || v4.is_link_local() || carrier_grade || reserved)
        }
        IpAddr::V6(v6) => match v6.segments() {
            // NAT64 and 6to4 carry an IPv4 address.
            [0x64, 0xff9b, .., high, low] | [0x2002, high, low, ..] => {
                is_public(Ipv4Addr::from(u32::from(high) << 16 | u32::from(low)).into())
            }
            [first, ..] => (0x2000..0x4000).contains(&first),
        },
    }
}

pub(super) fn proxy_hosts() -> Vec<String> {
    let variables = ["HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY", "http_proxy", "https_proxy", "all_proxy"];
    let hosts = variables.into_iter().filter_map(|name| {
        let value = std::env::var(name).ok()?;
        let url = if value.contains("://") { value } else { format!("http://{value}") };
        Url::parse(&url).ok()?.host_str().map(str::to_owned)
    });
    hosts.collect()
}

/// Resolves names to their public addresses only. The connection uses the same answer, so a name cannot change between
/// the check and its use.
pub(super) struct PublicOnly {
    /// The operator configured these proxies, so they may have private addresses.
    pub(super) proxies: Vec<String>,
}

impl Resolve for PublicOnly {
    fn resolve(&self, name: Name) -> Resolving {
        let is_proxy = self.proxies.iter().any(|proxy| proxy == name.as_str());
        Box::pin(async move {
            let found = tokio::net::lookup_host((name.as_str(), 0)).await?;
            let allowed: Vec<_> = found.filter(|address| is_proxy || is_public(address.ip())).collect();
            if allowed.is_empty() {
                Err(FetchError::Forbidden(name.as_str().to_owned()).into())
            } else {
                Ok(Box::new(allowed.into_iter()) as Addrs)
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn url(text: &str) -> Url {
        Url::parse(text).unwrap()
    }

    #[test]
    fn private_addresses_and_files_are_refused_in_every_spelling() {
        for text in [
            "file:///etc/hosts",
            "http://localhost/",
            "http://a.localhost./",
            "http://127.1/",
            "http://2130706433/",
            "http://10.0.0.1/",
            "http://172.16.0.1/",
            "http://169.254.0.1/",
            "http://100.64.0.1/",
            "http://0.0.0.0/",
            "http://[::1]/",
            "http://[::ffff:10.0.0.1]/",
            "http://[fd00::1]/",
            "http://[64:ff9b::a00:1]/",
        ] {
            assert!(check_foreign(&url(text)).is_err(), "{text}");
        }
        for text in ["https://example.org/", "http://192.0.2.1/", "http://[2001:db8::1]/"] {
            assert!(check_foreign(&url(text)).is_ok(), "{text}");
        }
    }

    #[test]
    fn home_is_one_server_and_never_a_downgrade() {
        assert!(is_home(&url("https://a.example/x"), &url("http://a.example/")));
        assert!(!is_home(&url("http://a.example/"), &url("https://a.example/")));
        assert!(!is_home(&url("http://a.example:81/"), &url("http://a.example/")));
    }

    #[test]
    fn credentials_are_not_shown() {
        let shown = without_credentials(&url("https://me:pw@a.example/csw?map=x&API_KEY=pw"));
        assert_eq!(shown.as_str(), "https://a.example/csw?map=x");
    }
}
