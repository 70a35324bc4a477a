//! Plane figures as SVG, with a legend under them.

use std::fmt::Write;

use glam::DVec2;

/// In pixels.
const SIZE: f64 = 1200.0;
const MARGIN: f64 = 24.0;
const LEGEND_STEP: f64 = 200.0;
const LEGEND_DROP: f64 = 2.5 * MARGIN;
const SPOT_WIDTH: f64 = 9.0;

pub struct Svg {
    /// The figure's top left corner.
    corner: DVec2,
    scale: f64,
    height: f64,
    body: String,
    legend: Vec<(String, String)>,
}

impl Svg {
    /// For a figure between two corners, with y up.
    pub fn new([low, high]: [DVec2; 2]) -> Self {
        let scale = Some(SIZE / (high - low).max_element())
            .filter(|scale| scale.is_normal())
            .unwrap_or(1.0);
        let corner = DVec2::new(low.x.midpoint(high.x) - SIZE / 2.0 / scale, high.y);
        Self {
            corner,
            scale,
            height: ((high.y - low.y) * scale).max(0.0),
            body: String::new(),
            legend: Vec::new(),
        }
    }

    fn pixel(&self, point: DVec2) -> DVec2 {
        (point - self.corner) * DVec2::new(self.scale, -self.scale) + MARGIN
    }

    fn path(&mut self, lines: impl Iterator<Item = Vec<DVec2>>, paint: &str) {
        // XML readers limit the length of one attribute.
        const LINES_IN_A_PATH: usize = 20_000;
        let mut lines = lines.peekable();
        while lines.peek().is_some() {
            self.body += "<path d=\"";
            for (place, point) in lines
                .by_ref()
                .take(LINES_IN_A_PATH)
                .flat_map(|line| line.into_iter().enumerate())
            {
                let DVec2 { x, y } = self.pixel(point);
                // Writing to a string cannot fail.
                let _ = write!(
                    self.body,
                    "{}{x:.2} {y:.2}",
                    if place == 0 { 'M' } else { 'L' }
                );
            }
            self.body += &format!("\" {paint}/>\n");
        }
    }

    /// Rings inside the first are holes.
    pub fn fill(&mut self, rings: impl Iterator<Item = Vec<DVec2>>, colour: &str) {
        self.path(rings, &format!("fill=\"{colour}\" fill-rule=\"evenodd\""));
    }

    pub fn lines(
        &mut self,
        lines: impl Iterator<Item = Vec<DVec2>>,
        colour: &str,
        width: f64,
        label: &str,
    ) {
        self.path(
            lines,
            &format!("stroke=\"{colour}\" stroke-width=\"{width}\""),
        );
        self.legend.push((colour.to_owned(), label.to_owned()));
    }

    pub fn spots(&mut self, points: impl Iterator<Item = DVec2>, colour: &str, label: &str) {
        self.lines(
            points.map(|point| vec![point; 2]),
            colour,
            SPOT_WIDTH,
            label,
        );
    }

    pub fn finish(mut self) -> String {
        let baseline = self.height + LEGEND_DROP;
        for (place, (colour, label)) in self.legend.iter().enumerate() {
            let x = MARGIN + place as f64 * LEGEND_STEP;
            let label = html_escape::encode_text(label);
            self.body +=
                &format!("<text x=\"{x}\" y=\"{baseline:.0}\" fill=\"{colour}\">{label}</text>\n");
        }
        let width = SIZE + 2.0 * MARGIN;
        let height = baseline + MARGIN;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height:.0}\" \
             fill=\"none\" stroke-linecap=\"round\" stroke-linejoin=\"round\" \
             font-family=\"sans-serif\" font-size=\"16\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{}</svg>\n",
            self.body
        )
    }
}
