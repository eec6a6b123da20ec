//! Every endpoint with an example, and how to connect the usual clients.

use axum::http::StatusCode;
use axum::response::Response;
use maud::html;

use super::RequestContext;
use crate::Endpoint;

pub(super) fn page(context: &RequestContext, endpoints: &[Endpoint]) -> Response {
    let base = &context.base;
    let address = |path: &str| html! { code { (base) (path) } };
    let content = html! {
        h1 { "Connect" }
        p.quiet { "The same records are served through each of these interfaces. None needs an account." }
        dl.endpoints {
            @for endpoint in endpoints { dt { (endpoint.name) } dd { a href={ (base) (endpoint.example) } rel="nofollow" { code { (endpoint.example) } } } }
        }
        @if !context.site.views.is_empty() {
            h2 { "Views" }
            p { "Each view is a part of this catalogue, with all the interfaces below its own address." }
            ul { @for view in &context.site.views { li { a href={ (base) (view.path()) "/" } { (view.title.as_ref().unwrap_or(&view.name)) } } } }
        }
        h2 { "QGIS" }
        ol {
            li { "Open Web, MetaSearch, and on the tab Services choose New." }
            li { "Enter " (address("/csw")) " with the catalogue type OGC CSW 2.0.2, or " (address("/ogcapi/collections/all")) " with OGC API - Records." }
            li { "Search by words and by the extent of the map. A result with a WMS or WFS link can be added as a layer." }
        }
        h2 { "Another portal" }
        ul {
            li { "GeoNetwork and INSPIRE geoportals harvest by CSW from " (address("/csw")) ", with the output schema " code { "http://www.isotc211.org/2005/gmd" } "." }
            li { "CKAN and open data portals harvest DCAT from " (address("/data.ttl")) " or " (address("/data.json")) "." }
            li { "Another isobroker: " code { "isobroker add " (base) "/oai" } }
        }
        h2 { "A research information system" }
        ul {
            li { "To search, send words, a box or a period to " (address("/opensearch?format=cerif&q=")) " and get CERIF XML." }
            li { "To stay up to date, harvest " (address("/oai")) " by OAI-PMH. " a href={ (base) "/oai?verb=ListMetadataFormats" } { "The formats" } " include OpenAIRE's CERIF, and deletions are reported." }
        }
        h2 { "A script" }
        p { "The address of any search here works with " code { "&format=csv" } ", " code { "geojson" } ", " code { "bibtex" } " or " code { "cerif" } " added." }
        pre { "curl '" (base) "/?q=water&bbox=5,45,15,55&format=geojson'" }
    };
    context.page("Connect").in_section("/connect").reply(StatusCode::OK, html! {}, content)
}
