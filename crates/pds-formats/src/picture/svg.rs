//! Draws a picture as SVG, with nothing else installed.

use std::fmt::Write as _;

use super::layout::{Layout, Spot};
use super::{Edge, Picture, xml_text};

const FONT_SIZE: usize = 13;
/// Of a monospaced font of that size.
const LETTER_WIDTH: f64 = 7.9;
const LINE_HEIGHT: f64 = 16.0;
const MARGIN: f64 = 14.0;
const INK: &str = "#27313d";
/// How far a self-loop stands out from its node.
const LOOP_WIDTH: f64 = 32.0;
/// The room for the arrow into the initial node.
const ENTRY_WIDTH: f64 = 26.0;

type Point = (f64, f64);

pub(super) fn draw(picture: &Picture) -> String {
    let loops: Vec<Vec<&str>> = (0..picture.nodes.len()).map(|node| self_loop(picture, node)).collect();
    let sizes = picture.nodes.iter().zip(&loops).map(|(node, looping)| {
        let text = measure(&node.lines);
        let beside = measure(looping);
        let room = if looping.is_empty() { 0.0 } else { LOOP_WIDTH + beside.width };
        Spot {
            width: text.width + 26.0,
            height: (text.height + 18.0).max(beside.height),
            beside: room,
            ..text
        }
    });
    let edges: Vec<&Edge> = picture.edges.iter().filter(|edge| edge.from != edge.to).collect();
    let arrows: Vec<_> = edges
        .iter()
        .map(|edge| (edge.from.min(edge.to), edge.from.max(edge.to), measure(&edge.lines)))
        .collect();
    let layout = Layout::new(sizes.collect(), &arrows);

    let mut canvas = Canvas { shapes: String::new(), texts: String::new(), extent: None };
    for (index, (node, looping)) in picture.nodes.iter().zip(&loops).enumerate() {
        canvas.node(layout.places[index], index == picture.initial, node.is_final, looping);
        canvas.text(layout.places[index], &node.lines);
    }
    for (edge, (route, labelled)) in edges.iter().zip(&layout.routes) {
        canvas.route(&layout, route, *labelled, edge.from > edge.to);
        canvas.text(layout.places[*labelled], &edge.lines);
    }
    let ((left, _), (right, bottom)) = canvas.extent.unwrap_or_default();
    canvas.text(
        Spot {
            x: (left + right) / 2.0,
            y: bottom + MARGIN + measure(&picture.caption).height / 2.0,
            ..Spot::default()
        },
        &picture.caption,
    );
    canvas.finish()
}

/// The lines on the self-loop of a node.
fn self_loop(picture: &Picture, node: usize) -> Vec<&str> {
    let own = picture.edges.iter().filter(|edge| (edge.from, edge.to) == (node, node));
    own.flat_map(|edge| edge.lines.iter().map(String::as_str).chain(edge.lines.is_empty().then_some("")))
        .collect()
}

fn measure(lines: &[impl AsRef<str>]) -> Spot {
    let letters = lines.iter().map(|line| line.as_ref().chars().count()).max().unwrap_or(0);
    Spot { width: letters as f64 * LETTER_WIDTH, height: lines.len() as f64 * LINE_HEIGHT, ..Spot::default() }
}

struct Canvas {
    shapes: String,
    texts: String,
    /// The corners of all that has been drawn.
    extent: Option<(Point, Point)>,
}

impl Canvas {
    fn cover(&mut self, (x, y): Point) {
        let (low, high) = self.extent.unwrap_or(((x, y), (x, y)));
        self.extent = Some(((low.0.min(x), low.1.min(y)), (high.0.max(x), high.1.max(y))));
    }

    fn node(&mut self, place: Spot, is_initial: bool, is_final: bool, looping: &[&str]) {
        let Spot { x, y, width, height, .. } = place;
        let left = x - width / 2.0;
        let right = x + width / 2.0;
        let fill = if is_initial { "#fdf0c4" } else { "#e8f0fa" };
        for inset in [0.0, 3.5].into_iter().take(1 + usize::from(is_final)) {
            let x = left + inset;
            let y = y - height / 2.0 + inset;
            let width = width - 2.0 * inset;
            let height = height - 2.0 * inset;
            self.cover((x, y));
            self.cover((x + width, y + height));
            _ = writeln!(
                self.shapes,
                r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="{}" fill="{fill}"/>"#,
                9.0 - inset
            );
        }
        if is_initial {
            self.curve(&[(left - ENTRY_WIDTH, y), (left - ENTRY_WIDTH, y), (left - 9.0, y), (left, y)], true);
        }
        if !looping.is_empty() {
            self.curve(
                &[
                    (right, y - 7.0),
                    (right + LOOP_WIDTH, y - 22.0),
                    (right + LOOP_WIDTH, y + 22.0),
                    (right, y + 7.0),
                ],
                true,
            );
            self.text(Spot { x: right + LOOP_WIDTH + measure(looping).width / 2.0, ..place }, looping);
        }
    }

    /// An arrow in two pieces, one on each side of its label.
    fn route(&mut self, layout: &Layout, route: &[usize], labelled: usize, points_up: bool) {
        let mut pieces = vec![Vec::new()];
        let last = route.len() - 2;
        for (index, pair) in route.windows(2).enumerate() {
            let [upper, lower] = [pair[0], pair[1]].map(|place| layout.places[place]);
            let from = (
                if index == 0 { layout.port(pair[0], pair[1]) } else { upper.x },
                upper.y + upper.height / 2.0,
            );
            let to = (
                if index == last { layout.port(pair[1], pair[0]) } else { lower.x },
                lower.y - lower.height / 2.0,
            );
            if pair[0] == labelled {
                pieces.push(Vec::new());
            }
            let middle = (from.1 + to.1) / 2.0;
            let end = pieces.len() - 1;
            let straight = pieces[end].last().copied().map(|before| [before, from]);
            // At a node the arrow comes in straight, so that its tip points the way it goes.
            let control =
                |own: Point, at_node: bool| (if at_node { (from.0 + to.0) / 2.0 } else { own.0 }, middle);
            pieces[end].extend(straight.into_iter().flatten().chain([
                from,
                control(from, index == 0),
                control(to, index == last),
                to,
            ]));
        }
        for (index, mut piece) in pieces.into_iter().enumerate() {
            if points_up {
                piece.reverse();
            }
            self.curve(&piece, (index == 0) == points_up);
        }
    }

    /// A start, and then two control points and an end for each Bézier segment.
    fn curve(&mut self, points: &[Point], has_tip: bool) {
        points.iter().for_each(|&point| self.cover(point));
        let points: Vec<String> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        let tip = if has_tip { r#" marker-end="url(#tip)""# } else { "" };
        _ = writeln!(self.shapes, r#"<path d="M{} C{}"{tip}/>"#, points[0], points[1..].join(" "));
    }

    fn text(&mut self, Spot { x, y, .. }: Spot, lines: &[impl AsRef<str>]) {
        let Spot { width, height, .. } = measure(lines);
        for (line, number) in lines.iter().zip(1..) {
            let bottom = y - height / 2.0 + f64::from(number) * LINE_HEIGHT;
            self.cover((x - width / 2.0, bottom - LINE_HEIGHT));
            self.cover((x + width / 2.0, bottom));
            _ = writeln!(
                self.texts,
                r#"<text x="{x:.1}" y="{:.1}">{}</text>"#,
                bottom - 3.5,
                xml_text(line.as_ref())
            );
        }
    }

    fn finish(self) -> String {
        let (Self { shapes, texts, .. }, (low, high)) = (&self, self.extent.unwrap_or_default());
        let x = (low.0 - MARGIN).floor();
        let y = (low.1 - MARGIN).floor();
        let width = (high.0 + MARGIN - x).ceil();
        let height = (high.1 + MARGIN - y).ceil();
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="{x} {y} {width} {height}">
<defs><marker id="tip" markerWidth="8" markerHeight="7" refX="8" refY="3.5" orient="auto"><path d="M0 0L8 3.5L0 7z" fill="{INK}"/></marker></defs>
<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="white"/>
<g fill="none" stroke="{INK}">
{shapes}</g>
<g font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="{FONT_SIZE}" text-anchor="middle" fill="{INK}" xml:space="preserve">
{texts}</g>
</svg>
"#
        )
    }
}
