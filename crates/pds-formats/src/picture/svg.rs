//! SVG with nothing else installed. layout-rs places the nodes and routes the arrows; the drawing is
//! done here, so that the text is escaped, measured as it is set, and inside the page.

use std::fmt::Write as _;

use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::Point;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;

use super::{Picture, xml_text};

const FONT_SIZE: usize = 13;
/// Of a monospaced font of that size.
const LETTER_WIDTH: f64 = 7.9;
const LINE_HEIGHT: f64 = 16.0;
const MARGIN: f64 = 14.0;
const INK: &str = "#27313d";
const FINAL: &str = "final";
const INITIAL: &str = "initial";

pub(super) fn draw(picture: &Picture) -> String {
    let mut canvas = Canvas {
        shapes: String::new(),
        texts: String::new(),
        low: Point::splat(f64::MAX),
        high: Point::splat(f64::MIN),
    };
    if picture.nodes.is_empty() {
        canvas.cover(Point::zero());
    } else {
        graph(picture).do_it(false, false, false, &mut canvas);
    }
    if !picture.caption.is_empty() {
        let centre = Point::new(
            (canvas.low.x + canvas.high.x) / 2.0,
            canvas.high.y + MARGIN + measure(&picture.caption).y / 2.0,
        );
        canvas.draw_text(centre, &picture.caption.join("\n"), &StyleAttr::simple());
    }
    let (corner, size) =
        (canvas.low.sub(Point::splat(MARGIN)), canvas.high.sub(canvas.low).add(Point::splat(2.0 * MARGIN)));
    let (x, y, width, height) = (corner.x.floor(), corner.y.floor(), size.x.ceil(), size.y.ceil());
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="{x} {y} {width} {height}">
<defs><marker id="tip" markerWidth="9" markerHeight="8" refX="9" refY="4" orient="auto"><path d="M0 0L9 4L0 8z" fill="{INK}"/></marker></defs>
<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="white"/>
<g fill="none" stroke="{INK}">
{}</g>
<g font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="{FONT_SIZE}" text-anchor="middle" fill="{INK}" xml:space="preserve">
{}</g>
</svg>
"#,
        canvas.shapes, canvas.texts
    )
}

fn graph(picture: &Picture) -> VisualGraph {
    let direction = Orientation::TopToBottom;
    let look = StyleAttr { font_size: FONT_SIZE, ..StyleAttr::simple() };
    let mut graph = VisualGraph::new(direction);
    let start = graph.add_node(Element::create(
        ShapeKind::new_circle(""),
        look.clone(),
        direction,
        Point::splat(7.0),
    ));
    let mut nodes = Vec::new();
    for (index, node) in picture.nodes.iter().enumerate() {
        let (shape, size) =
            (ShapeKind::new_box(&node.lines.join("\n")), measure(&node.lines).add(Point::new(26.0, 18.0)));
        let marks =
            [if node.is_final { FINAL } else { "" }, if index == picture.initial { INITIAL } else { "" }]
                .concat();
        nodes.push(graph.add_node(Element::create_with_properties(
            shape,
            look.clone(),
            direction,
            size,
            marks,
        )));
    }
    graph.add_edge(Arrow::default(), start, nodes[picture.initial]);
    // An edge that would close a cycle is turned round. Forward edges go first so that it is not one of them.
    let mut edges: Vec<_> = picture.edges.iter().collect();
    edges.sort_by_key(|edge| edge.from > edge.to);
    for edge in edges {
        let arrow = Arrow { text: edge.lines.join("\n"), look: look.clone(), ..Arrow::default() };
        graph.add_edge(arrow, nodes[edge.from], nodes[edge.to]);
    }
    graph
}

fn measure(lines: &[impl AsRef<str>]) -> Point {
    let letters = lines.iter().map(|line| line.as_ref().chars().count()).max().unwrap_or(0);
    Point::new(letters as f64 * LETTER_WIDTH, lines.len() as f64 * LINE_HEIGHT)
}

struct Canvas {
    shapes: String,
    texts: String,
    low: Point,
    high: Point,
}

impl Canvas {
    fn cover(&mut self, point: Point) {
        self.low = Point::new(self.low.x.min(point.x), self.low.y.min(point.y));
        self.high = Point::new(self.high.x.max(point.x), self.high.y.max(point.y));
    }

    fn rectangle(&mut self, corner: Point, size: Point, style: &str) {
        self.cover(corner);
        self.cover(corner.add(size));
        let Point { x, y } = corner;
        _ = writeln!(
            self.shapes,
            r#"<rect x="{x:.1}" y="{y:.1}" width="{:.1}" height="{:.1}" {style}/>"#,
            size.x, size.y
        );
    }
}

impl RenderBackend for Canvas {
    fn draw_rect(
        &mut self,
        corner: Point,
        size: Point,
        _: &StyleAttr,
        marks: Option<String>,
        _: Option<ClipHandle>,
    ) {
        let marks = marks.unwrap_or_default();
        let fill = if marks.contains(INITIAL) { "#fdf0c4" } else { "#e8f0fa" };
        self.rectangle(corner, size, &format!(r#"rx="9" fill="{fill}""#));
        if marks.contains(FINAL) {
            self.rectangle(corner.add(Point::splat(3.5)), size.sub(Point::splat(7.0)), r#"rx="6""#);
        }
    }

    fn draw_circle(&mut self, centre: Point, size: Point, _: &StyleAttr, _: Option<String>) {
        self.rectangle(centre.sub(size.scale(0.5)), size, &format!(r#"rx="9" fill="{INK}""#));
    }

    fn draw_text(&mut self, centre: Point, text: &str, _: &StyleAttr) {
        let lines: Vec<&str> = text.lines().collect();
        let half = measure(&lines).scale(0.5);
        self.cover(centre.sub(half));
        self.cover(centre.add(half));
        for (line, number) in lines.iter().zip(1..) {
            let y = centre.y - half.y + f64::from(number) * LINE_HEIGHT - 3.5;
            let halo = r#"stroke="white" stroke-opacity="0.8" stroke-width="3" paint-order="stroke""#;
            _ = writeln!(
                self.texts,
                r#"<text x="{:.1}" y="{y:.1}" {halo}>{}</text>"#,
                centre.x,
                xml_text(line)
            );
        }
    }

    /// The first pair is the start and its control point. Each later one is a control point and an end.
    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        _: bool,
        (is_reversed, _): (bool, bool),
        _: &StyleAttr,
        _: Option<String>,
        _: &str,
    ) {
        let mut points = vec![path[0].0, path[0].1];
        for &(control, end) in &path[1..] {
            points.extend([control, end, end.scale(2.0).sub(control)]);
        }
        points.pop();
        if is_reversed {
            points.reverse();
        }
        points.iter().for_each(|&point| self.cover(point));
        let coordinates: Vec<String> =
            points.iter().map(|point| format!("{:.1},{:.1}", point.x, point.y)).collect();
        _ = writeln!(
            self.shapes,
            r#"<path d="M{} C{}" marker-end="url(#tip)"/>"#,
            coordinates[0],
            coordinates[1..].join(" ")
        );
    }

    /// Only records and debugging output have lines and clips.
    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}
