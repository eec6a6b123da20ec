//! The capabilities of WMS 1.1 and 1.3, WFS 1.0 to 2.0 and WCS 1.0 to 2.0. Read only.
//!
//! They give a record for the service, and one for each named layer, feature type or coverage.

mod cut;
mod descriptor;
mod extent;
mod read;

pub(super) use descriptor::CAPABILITIES;

pub(super) const ROOT: &str = "capabilities";

/// `WMS`, `WFS` or `WCS`, if this is the root of such capabilities.
pub(super) fn service_type(name: &str, namespace: &str) -> Option<&'static str> {
    match name {
        "WMT_MS_Capabilities" | "WMS_Capabilities" => Some("WMS"),
        "WFS_Capabilities" => Some("WFS"),
        "WCS_Capabilities" => Some("WCS"),
        "Capabilities" if namespace.contains("opengis.net/wcs") => Some("WCS"),
        _ => None,
    }
}
