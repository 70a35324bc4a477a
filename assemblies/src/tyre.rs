//! A tyre's section as several people would draw it, to test `tidy` on.
//!
//! Curves are drawn twice, crossings are left undivided, and there are small gaps and overshoots.
//! Each half of the section is a chain of four tangent arcs, from the crown to the bead. Plies run
//! along that chain at several offsets, and lines across them divide the layers into cells. Ribs
//! stand on the crown, and wires lie in the bead. Lengths are millimetres.

use glam::DVec2;

/// One arc of the inner liner.
struct LinerArc {
    radius: f64,
    degrees: f64,
}

impl LinerArc {
    const fn new(radius: f64, degrees: f64) -> Self {
        Self { radius, degrees }
    }
}

/// From the middle of the crown to one bead.
const ARCS: [LinerArc; 4] = [
    LinerArc::new(400.0, 9.0),
    LinerArc::new(30.0, 66.0),
    LinerArc::new(70.0, 60.0),
    LinerArc::new(200.0, 6.0),
];
const CROWN: usize = 0;
const BEAD: usize = ARCS.len() - 1;

/// The plies' offsets from the inner liner.
const PLY_OFFSETS: [f64; 6] = [0.0, 1.5, 4.0, 9.0, 11.0, 13.0];
const SKIN_OFFSET: f64 = PLY_OFFSETS[PLY_OFFSETS.len() - 1];

/// The ways in which a ply is drawn along an arc, as ranges of shares of that arc: once, in two
/// pieces that overlap, and with a stretch drawn twice.
const PLY_STROKES: [&[[f64; 2]]; 3] = [
    &[[0.0, 1.0]],
    &[[0.0, 0.6], [0.4, 1.0]],
    &[[0.0, 1.0], [0.2, 0.7]],
];

const CELLS_PER_ARC: usize = 6;
/// How far each line across the plies runs past the skin. The two that miss it do so by less than
/// the 0.01 mm that `tidy` mends by default.
const OVERSHOOTS: [f64; CELLS_PER_ARC + 1] = [0.0, -0.004, 0.0, 0.005, 0.0, 0.0, 0.0];
/// Every other line across the plies is drawn a second time, from this offset back to the liner.
const REDRAWN_OFFSET: f64 = 7.0;

/// Where the tread's ribs stand, as shares of the crown's arc.
const RIBS: [[f64; 2]; 3] = [[0.05, 0.3], [0.4, 0.65], [0.75, 0.97]];
const RIB_HEIGHT: f64 = 8.0;
/// How much narrower a rib's top is on each side than its foot, as a share of the crown's arc.
const RIB_TAPER: f64 = 0.02;

/// The wires lie in the middle of the thickest layer, and touch neither of its plies.
const WIRE_OFFSET: f64 = 6.5;
const WIRE_RADIUS: f64 = 1.4;

const CELLS_PER_HALF: usize = (PLY_OFFSETS.len() - 1) * ARCS.len() * CELLS_PER_ARC;
const WIRES_PER_HALF: usize = CELLS_PER_ARC - 1;

/// How many regions the section has: in each half the cells, the ribs, and the wires in the bead.
pub const TYRE_REGIONS: usize = 2 * (CELLS_PER_HALF + RIBS.len() + WIRES_PER_HALF);

/// The drawing, as DXF.
pub fn tyre_section() -> String {
    let mut dxf = Dxf::start();
    for half in [Half::Right, Half::Left] {
        half.draw(&mut dxf);
    }
    dxf.finish()
}

#[derive(Clone, Copy)]
enum Half {
    Right,
    Left,
}

impl Half {
    fn draw(self, dxf: &mut Dxf) {
        for arc in 0..ARCS.len() {
            self.draw_plies(dxf, arc);
            self.draw_cross_lines(dxf, arc);
        }
        for rib in RIBS {
            self.draw_rib(dxf, rib);
        }
        for cell in 1..=WIRES_PER_HALF {
            let middle_of_cell = (cell as f64 + 0.5) / CELLS_PER_ARC as f64;
            dxf.circle(self.point(BEAD, middle_of_cell, WIRE_OFFSET), WIRE_RADIUS);
        }
    }

    fn draw_plies(self, dxf: &mut Dxf, arc: usize) {
        for (ply, offset) in PLY_OFFSETS.into_iter().enumerate() {
            for &shares in PLY_STROKES[(arc + ply) % PLY_STROKES.len()] {
                self.draw_arc(dxf, arc, shares, offset);
            }
        }
    }

    fn draw_cross_lines(self, dxf: &mut Dxf, arc: usize) {
        for (index, overshoot) in OVERSHOOTS.into_iter().enumerate() {
            let share = index as f64 / CELLS_PER_ARC as f64;
            let on_liner = self.point(arc, share, 0.0);
            dxf.line(on_liner, self.point(arc, share, SKIN_OFFSET + overshoot));
            if index % 2 == 0 {
                dxf.line(self.point(arc, share, REDRAWN_OFFSET), on_liner);
            }
        }
    }

    /// A rib is a closed outline, so its foot repeats a stretch of the skin.
    fn draw_rib(self, dxf: &mut Dxf, [from, to]: [f64; 2]) {
        let top_offset = SKIN_OFFSET + RIB_HEIGHT;
        let corners = [
            self.point(CROWN, from, SKIN_OFFSET),
            self.point(CROWN, from + RIB_TAPER, top_offset),
            self.point(CROWN, to - RIB_TAPER, top_offset),
            self.point(CROWN, to, SKIN_OFFSET),
        ];
        for &[start, end] in corners.array_windows() {
            dxf.line(start, end);
        }
        self.draw_arc(dxf, CROWN, [from, to], SKIN_OFFSET);
    }

    /// Draws the stretch between two shares of an arc, at an offset from the liner.
    fn draw_arc(self, dxf: &mut Dxf, arc: usize, shares: [f64; 2], offset: f64) {
        let [from, to] = shares.map(|share| self.normal(arc, share).to_angle().to_degrees());
        // DXF arcs run anticlockwise, and the right half runs clockwise from the crown.
        let degrees = match self {
            Self::Right => [to, from],
            Self::Left => [from, to],
        };
        dxf.arc(self.centre(arc), ARCS[arc].radius + offset, degrees);
    }

    /// The point at a share of an arc, and at an offset from the liner.
    fn point(self, arc: usize, share: f64, offset: f64) -> DVec2 {
        self.centre(arc) + self.normal(arc, share) * (ARCS[arc].radius + offset)
    }

    /// The centre of an arc. The liner's crown is at the origin.
    fn centre(self, arc: usize) -> DVec2 {
        let mut centre = DVec2::new(0.0, -ARCS[CROWN].radius);
        for next in 1..=arc {
            // Two tangent arcs have their centres on the normal where they meet.
            centre += self.normal(next, 0.0) * (ARCS[next - 1].radius - ARCS[next].radius);
        }
        centre
    }

    /// The outward direction at a share of an arc.
    fn normal(self, arc: usize, share: f64) -> DVec2 {
        let before_arc: f64 = ARCS[..arc].iter().map(|earlier| earlier.degrees).sum();
        let from_crown = before_arc + share * ARCS[arc].degrees;
        let degrees = match self {
            Self::Right => 90.0 - from_crown,
            Self::Left => 90.0 + from_crown,
        };
        DVec2::from_angle(degrees.to_radians())
    }
}

/// The text of a DXF file, in which lines of group codes and lines of values alternate.
struct Dxf {
    text: String,
}

impl Dxf {
    fn start() -> Self {
        let text = String::from("0\nSECTION\n2\nENTITIES\n");
        Self { text }
    }

    fn finish(self) -> String {
        self.text + "0\nENDSEC\n0\nEOF\n"
    }

    /// Starts an entity on the layer `section`, with its first point.
    fn entity(&mut self, kind: &str, DVec2 { x, y }: DVec2) {
        self.text += &format!("0\n{kind}\n8\nsection\n10\n{x:.7}\n20\n{y:.7}\n");
    }

    fn line(&mut self, start: DVec2, end: DVec2) {
        self.entity("LINE", start);
        self.text += &format!("11\n{:.7}\n21\n{:.7}\n", end.x, end.y);
    }

    fn circle(&mut self, centre: DVec2, radius: f64) {
        self.entity("CIRCLE", centre);
        self.text += &format!("40\n{radius}\n");
    }

    /// The angles are degrees.
    fn arc(&mut self, centre: DVec2, radius: f64, [from, to]: [f64; 2]) {
        self.entity("ARC", centre);
        self.text += &format!("40\n{radius}\n50\n{from:.7}\n51\n{to:.7}\n");
    }
}
