//! A map in SVG, in longitude and latitude. The script adds panning, zooming and tiles.

use std::fmt::Write;

use isobroker_model::{BoundingBox, Footprint, Position, Shape};
use maud::{Markup, html};

use super::Page;

/// Units to a degree. Browsers draw text badly at sizes far below one unit.
const SCALE: f64 = 100.0;
/// Everything is drawn on the worlds to the left and right too, so no view has an edge at the antimeridian.
const WORLDS: [f64; 3] = [-360.0, 0.0, 360.0];
/// The outline has no detail for a closer first view.
const LEAST_SPAN: f64 = 12.0;
const MOST_BOXES: usize = 30;
const MOST_CORNERS: usize = 5000;

/// A place with a dot on it.
pub(crate) struct Marker {
    pub(crate) position: Position,
    pub(crate) title: String,
    /// Written beside it.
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
    /// What it shows, for those who cannot see it.
    pub(crate) description: &'a str,
    /// Each is tied to the element with the id `result-N`, N being its index.
    pub(crate) footprints: Vec<&'a Footprint>,
    pub(crate) with_shapes: bool,
    pub(crate) markers: Vec<Marker>,
    /// A line from place to place.
    pub(crate) trace: Vec<Position>,
    /// The area that is searched.
    pub(crate) selection: Option<BoundingBox>,
    /// The address to which a drawn box is appended.
    pub(crate) box_search: Option<String>,
}

/// East may be above 180.
fn unrolled(bounds: &BoundingBox) -> [f64; 4] {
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
        path.push_str(if is_closed { "Z" } else { "" });
    }
}

fn push_box(path: &mut String, bounds: &BoundingBox) {
    let [west, south, east, north] = unrolled(bounds);
    push_line(path, &[[west, south], [east, south], [east, north], [west, north]], true);
}

/// A line of no length, whose round ends make a dot of the same size at every zoom.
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
    // A view of most of the world is the usual one, whatever the gap.
    let (west, east) =
        if widest.1 - widest.0 < 120.0 { (-180.0, 180.0) } else { (widest.1, widest.0 + 360.0) };
    let latitudes = || boxes.iter().flat_map(|[_, south, _, north]| [*south, *north]);
    Some([west, latitudes().reduce(f64::min)?, east, latitudes().reduce(f64::max)?])
}

/// Each step goes the short way round.
fn unwound(positions: &[Position]) -> Vec<Position> {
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
            Some(selection) => vec![unrolled(selection)],
            None => self
                .footprints
                .iter()
                .flat_map(|it| it.bounds())
                .map(|it| unrolled(&it))
                .chain(points)
                .collect(),
        };
        let is_regional = |[west, _, east, _]: &[f64; 4]| east - west < 300.0;
        if boxes.iter().any(is_regional) {
            boxes.retain(is_regional);
        }
        let [west, south, east, north] = hull(&boxes).unwrap_or([-180.0, -90.0, 180.0, 90.0]);
        let room = if self.markers.iter().any(|it| it.label.is_some()) { 1.7 } else { 1.3 };
        let span = |degrees: f64, most: f64| (degrees * room).clamp(LEAST_SPAN * most / 360.0, most);
        let height = span(north - south, 180.0);
        let latitude = south.midpoint(north).clamp(height / 2.0 - 90.0, 90.0 - height / 2.0);
        [(west.midpoint(east) + 180.0).rem_euclid(360.0) - 180.0, latitude, span(east - west, 360.0), height]
    }

    fn footprint(&self, index: usize, view_width: f64) -> Markup {
        let footprint = self.footprints[index];
        let mut outline = String::new();
        let mut dots = String::new();
        for bounds in footprint.bounds().iter().take(MOST_BOXES) {
            let [west, south, east, north] = unrolled(bounds);
            if (east - west).max(north - south) < view_width / 60.0 {
                dots += &dot([west.midpoint(east), south.midpoint(north)]);
            }
            if !self.with_shapes || footprint.shapes.is_empty() {
                push_box(&mut outline, bounds);
            }
        }
        for shape in footprint.shapes.iter().filter(|_| self.with_shapes).take(MOST_BOXES) {
            let every = shape.outline().len().div_ceil(MOST_CORNERS).max(1);
            let mut corners: Vec<_> = shape.outline().iter().copied().step_by(every).collect();
            if !matches!(shape, Shape::Polygon(_)) {
                // There and back, so that it has no inside to fill.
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
            let sizes = self.footprints[*index].bounds().into_iter().map(|it| unrolled(&it));
            sizes.map(|[west, south, east, north]| (east - west) * (north - south)).sum::<f64>()
        };
        // Large ones first, so that the small ones can be pointed at.
        let mut order: Vec<_> =
            (0..self.footprints.len()).filter(|at| !self.footprints[*at].is_empty()).collect();
        order.sort_by(|a, b| area(b).total_cmp(&area(a)));
        let mut selection = String::new();
        let mut trace = String::new();
        self.selection.iter().for_each(|bounds| push_box(&mut selection, bounds));
        push_line(&mut trace, &unwound(&self.trace), false);
        // From west to east, labels are above and below in turn, which keeps neighbours apart.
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
            unwound(&[[170.0, 0.0], [-170.0, 1.0], [175.0, 2.0]]),
            [[170.0, 0.0], [190.0, 1.0], [175.0, 2.0]]
        );
    }
}
