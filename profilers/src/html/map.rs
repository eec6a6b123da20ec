//! A map in SVG, in longitude and latitude. The script adds panning, zooming and tiles.

use std::fmt::Write;

use isobroker_model::{BoundingBox, Footprint, Position, Shape};
use maud::{Markup, html};

use super::Page;

/// SVG units per degree. Browsers draw text badly at sizes far below one unit.
const SCALE: f64 = 100.0;
/// Everything is also drawn on a copy of the world to the left and right, so no view ends at the antimeridian.
const WORLDS: [f64; 3] = [-360.0, 0.0, 360.0];
/// The minimum width of the initial view, in degrees. The world outline is too coarse for a closer view.
const MIN_SPAN: f64 = 12.0;
const MAX_BOXES: usize = 30;
const MAX_VERTICES: usize = 5000;
/// If the widest gap between the boxes has fewer degrees than this, the whole world is shown.
const MIN_GAP: f64 = 120.0;
/// A box that is this many degrees wide is global. It is ignored for the initial view if there are regional boxes.
const GLOBAL_WIDTH: f64 = 300.0;
/// The size of the initial view relative to its content.
const PADDING: f64 = 1.3;
const PADDING_WITH_LABELS: f64 = 1.7;
/// A box also gets a dot if the view is more than this many times larger.
const DOT_THRESHOLD: f64 = 60.0;

/// A place with a dot on it.
pub(crate) struct Marker {
    pub(crate) position: Position,
    pub(crate) title: String,
    /// The text beside the dot.
    pub(crate) label: Option<String>,
    /// In pixels.
    pub(crate) size: f64,
    pub(crate) link: Option<String>,
    pub(crate) is_chosen: bool,
}

impl Marker {
    pub(crate) fn labelled(position: Position, title: String) -> Self {
        Self { position, label: Some(title.clone()), title, size: 12.0, link: None, is_chosen: true }
    }
}

#[derive(Default)]
pub(crate) struct Map<'a> {
    /// The accessible description, for screen readers.
    pub(crate) description: &'a str,
    /// The footprint at index N is linked to the element with the id `result-N`.
    pub(crate) footprints: Vec<&'a Footprint>,
    pub(crate) with_shapes: bool,
    pub(crate) markers: Vec<Marker>,
    /// A line from place to place.
    pub(crate) trace: Vec<Position>,
    /// The area that is searched.
    pub(crate) selection: Option<BoundingBox>,
    /// The URL to which the script appends a box that the user draws.
    pub(crate) box_search: Option<String>,
}

/// Returns west, south, east and north. East is above 180 if the box crosses the antimeridian.
fn continuous_bounds(bounds: &BoundingBox) -> [f64; 4] {
    let east = if bounds.crosses_antimeridian() { bounds.east + 360.0 } else { bounds.east };
    [bounds.west, bounds.south, east, bounds.north]
}

fn push_line(path: &mut String, positions: &[Position], is_closed: bool) {
    for shift in WORLDS {
        for (index, [longitude, latitude]) in positions.iter().enumerate() {
            let [x, y] =
                [longitude + shift, -latitude].map(|degrees| (degrees * SCALE * 100.0).round() / 100.0);
            _ = write!(path, "{}{x} {y}", if index == 0 { 'M' } else { 'L' });
        }
        if is_closed {
            path.push('Z');
        }
    }
}

fn push_box(path: &mut String, bounds: &BoundingBox) {
    let [west, south, east, north] = continuous_bounds(bounds);
    push_line(path, &[[west, south], [east, south], [east, north], [west, north]], true);
}

/// A zero-length line. Its round caps make a dot that has the same size at every zoom level.
fn dot(position: Position) -> String {
    let mut path = String::new();
    push_line(&mut path, &[position, position], false);
    path
}

/// The narrowest view of all the boxes: it leaves out the widest gap between their longitudes.
fn hull(boxes: &[[f64; 4]]) -> Option<[f64; 4]> {
    let mut spans: Vec<_> = boxes.iter().map(|[west, _, east, _]| (*west, *east)).collect();
    spans.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut reached = spans.iter().map(|span| span.1).reduce(f64::max)? - 360.0;
    let mut widest = (180.0, 180.0);
    for (west, east) in spans {
        if west - reached > widest.1 - widest.0 {
            widest = (reached, west);
        }
        reached = reached.max(east);
    }
    // If the boxes cover most of the world, use the standard world view, wherever the gap is.
    let (west, east) =
        if widest.1 - widest.0 < MIN_GAP { (-180.0, 180.0) } else { (widest.1, widest.0 + 360.0) };
    let latitudes = || boxes.iter().flat_map(|[_, south, _, north]| [*south, *north]);
    Some([west, latitudes().reduce(f64::min)?, east, latitudes().reduce(f64::max)?])
}

/// Shifts longitudes by multiples of 360, so that each segment takes the shorter way around the globe.
fn continuous_line(positions: &[Position]) -> Vec<Position> {
    let step = |last: &mut Option<f64>, [longitude, latitude]: Position| {
        let turns = last.map_or(0.0, |last| ((last - longitude) / 360.0).round());
        Some([*last.insert(longitude + turns * 360.0), latitude])
    };
    positions.iter().copied().scan(None, step).collect()
}

impl Map<'_> {
    /// The centre, the width and the height of the first view, in degrees.
    fn view(&self) -> [f64; 4] {
        let points = self.markers.iter().map(|marker| marker.position).map(|[x, y]| [x, y, x, y]);
        let mut boxes: Vec<_> = match &self.selection {
            Some(selection) => vec![continuous_bounds(selection)],
            None => self
                .footprints
                .iter()
                .flat_map(|it| it.bounds())
                .map(|it| continuous_bounds(&it))
                .chain(points)
                .collect(),
        };
        let is_regional = |[west, _, east, _]: &[f64; 4]| east - west < GLOBAL_WIDTH;
        if boxes.iter().any(is_regional) {
            boxes.retain(is_regional);
        }
        let [west, south, east, north] = hull(&boxes).unwrap_or([-180.0, -90.0, 180.0, 90.0]);
        let padding =
            if self.markers.iter().any(|it| it.label.is_some()) { PADDING_WITH_LABELS } else { PADDING };
        let span = |degrees: f64, max: f64| (degrees * padding).clamp(MIN_SPAN * max / 360.0, max);
        let height = span(north - south, 180.0);
        let latitude = south.midpoint(north).clamp(height / 2.0 - 90.0, 90.0 - height / 2.0);
        [(west.midpoint(east) + 180.0).rem_euclid(360.0) - 180.0, latitude, span(east - west, 360.0), height]
    }

    fn footprint(&self, index: usize, view_width: f64) -> Markup {
        let footprint = self.footprints[index];
        let mut outline = String::new();
        let mut dots = String::new();
        for bounds in footprint.bounds().iter().take(MAX_BOXES) {
            let [west, south, east, north] = continuous_bounds(bounds);
            if (east - west).max(north - south) < view_width / DOT_THRESHOLD {
                dots += &dot([west.midpoint(east), south.midpoint(north)]);
            }
            if !self.with_shapes || footprint.shapes.is_empty() {
                push_box(&mut outline, bounds);
            }
        }
        for shape in footprint.shapes.iter().filter(|_| self.with_shapes).take(MAX_BOXES) {
            let every = shape.outline().len().div_ceil(MAX_VERTICES).max(1);
            let mut corners: Vec<_> = shape.outline().iter().copied().step_by(every).collect();
            if !matches!(shape, Shape::Polygon(_)) {
                // Draw the line forwards and then backwards, so that it encloses no area to fill.
                corners.extend(corners.clone().into_iter().rev());
            }
            push_line(&mut outline, &corners, true);
        }
        html! { g.footprint data-result=(index) { path d=(outline) {} @if !dots.is_empty() { path.dot d=(dots) {} } } }
    }

    pub(crate) fn render(&self, page: &Page<'_>) -> Markup {
        let [longitude, latitude, width, height] = self.view();
        let view_box = [longitude - width / 2.0, -latitude - height / 2.0, width, height];
        let view_box = view_box.map(|degrees| format!("{:.0}", degrees * SCALE)).join(" ");
        let area = |index: &usize| {
            let sizes = self.footprints[*index].bounds().into_iter().map(|it| continuous_bounds(&it));
            sizes.map(|[west, south, east, north]| (east - west) * (north - south)).sum::<f64>()
        };
        // Draw large footprints first, so that the pointer can reach the small ones.
        let mut order: Vec<_> =
            (0..self.footprints.len()).filter(|at| !self.footprints[*at].is_empty()).collect();
        order.sort_by(|a, b| area(b).total_cmp(&area(a)));
        let mut selection = String::new();
        let mut trace = String::new();
        if let Some(bounds) = &self.selection {
            push_box(&mut selection, bounds);
        }
        push_line(&mut trace, &continuous_line(&self.trace), false);
        // From west to east, labels alternate between above and below, so that neighbours do not overlap.
        let mut labelled: Vec<_> =
            self.markers.iter().filter_map(|it| Some((it, it.label.as_ref()?))).collect();
        labelled.sort_by(|a, b| a.0.position[0].total_cmp(&b.0.position[0]));
        let portal = &page.site.portal;
        let world = page.asset("world.svg");
        html! {
            figure.map data-box-search=[&self.box_search] data-tiles=[portal.tiles.as_ref().map(|it| &it.template)] {
                svg viewBox=(view_box) role="group" aria-label=(self.description) {
                    g.world { @for shift in WORLDS { use href={ (world) "#world" } x=(shift * SCALE) {} } }
                    g.features font-size=(format!("{:.0}", width.max(height * 1.5) * SCALE / 45.0)) {
                        @for index in order { (self.footprint(index, width.max(height))) }
                        path.selection d=(selection) {}
                        path.trace d=(trace) {}
                        @for marker in &self.markers {
                            @let shown = html! { path.dot.marker.chosen[marker.is_chosen] d=(dot(marker.position)) stroke-width=(format!("{:.1}", marker.size)) { title { (marker.title) } } };
                            // The same links are in a list, where the keyboard reaches them.
                            @match &marker.link { Some(link) => a href=(link) rel="nofollow" tabindex="-1" aria-label=(marker.title) { (shown) }, None => (shown) }
                        }
                        @for (at, (marker, label)) in labelled.iter().enumerate() {
                            @for shift in WORLDS {
                                text x=((marker.position[0] + shift) * SCALE) y=(-marker.position[1] * SCALE) dy=(if at % 2 == 0 { "-0.8em" } else { "1.5em" }) aria-hidden="true" { (label) }
                            }
                        }
                    }
                }
                @if let Some(credit) = portal.tiles_attribution.as_ref().filter(|_| portal.tiles.is_some()) { figcaption hidden { (credit) } }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_view_goes_across_the_antimeridian_when_that_is_narrower() {
        let fiji = [176.0, -20.0, 181.0, -15.0];
        let samoa = [-173.0, -14.0, -171.0, -13.0];
        assert_eq!(hull(&[fiji, samoa]), Some([176.0, -20.0, 189.0, -13.0]));
        assert_eq!(
            hull(&[[-10.0, 40.0, 5.0, 45.0], [20.0, 50.0, 30.0, 60.0]]),
            Some([-10.0, 40.0, 30.0, 60.0])
        );
        assert_eq!(
            continuous_line(&[[170.0, 0.0], [-170.0, 1.0], [175.0, 2.0]]),
            [[170.0, 0.0], [190.0, 1.0], [175.0, 2.0]]
        );
    }
}
