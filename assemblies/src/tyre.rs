//! A tyre's section as several hands would draw it: with curves drawn twice, crossings undivided, and small gaps.

use glam::DVec2;

/// The plies' offsets from the inner liner.
const PLIES: [f64; 6] = [0.0, 1.5, 4.0, 9.0, 11.0, 13.0];
/// From the crown to one bead: each arc's radius and its turn in degrees.
const ARCS: [(f64, f64); 4] = [(400.0, 9.0), (30.0, 66.0), (70.0, 60.0), (200.0, 6.0)];
/// How many cells each arc has along it.
const CELLS: usize = 6;
/// Where the tread's ribs stand, as shares of the crown's arc.
const RIBS: [[f64; 2]; 3] = [[0.05, 0.3], [0.4, 0.65], [0.75, 0.97]];

/// On each side: the cells of the plies, the ribs, and the wires in the bead.
pub const TYRE_REGIONS: usize =
    2 * ((PLIES.len() - 1) * ARCS.len() * CELLS + RIBS.len() + CELLS - 1);

/// One side of the section. `hand` is 1 on the right, and -1 on the left.
struct Side<'a> {
    hand: f64,
    text: &'a mut String,
}

impl Side<'_> {
    /// An arc's centre, and the direction from there to a share of it.
    fn ray(&self, arc: usize, share: f64) -> (DVec2, DVec2) {
        let outward = |degrees: f64| DVec2::from_angle((90.0 - self.hand * degrees).to_radians());
        let (mut centre, mut turned) = (DVec2::new(0.0, -ARCS[0].0), 0.0);
        for [(radius, turn), (next, _)] in ARCS[..=arc].array_windows() {
            turned += turn;
            centre += outward(turned) * (radius - next);
        }
        (centre, outward(turned + share * ARCS[arc].1))
    }

    fn at(&self, arc: usize, share: f64, offset: f64) -> DVec2 {
        let (centre, outward) = self.ray(arc, share);
        centre + outward * (ARCS[arc].0 + offset)
    }

    fn line(&mut self, a: DVec2, b: DVec2) {
        *self.text += &format!(
            "0\nLINE\n8\nsection\n10\n{:.7}\n20\n{:.7}\n11\n{:.7}\n21\n{:.7}\n",
            a.x, a.y, b.x, b.y
        );
    }

    fn round(&mut self, kind: &str, centre: DVec2, radius: f64) {
        *self.text += &format!(
            "0\n{kind}\n8\nsection\n10\n{:.7}\n20\n{:.7}\n40\n{radius}\n",
            centre.x, centre.y
        );
    }

    fn arc(&mut self, arc: usize, shares: [f64; 2], offset: f64) {
        let [a, b] = shares.map(|share| self.ray(arc, share).1.to_angle().to_degrees());
        let (from, to) = if self.hand > 0.0 { (b, a) } else { (a, b) };
        self.round("ARC", self.ray(arc, 0.0).0, ARCS[arc].0 + offset);
        *self.text += &format!("50\n{from:.7}\n51\n{to:.7}\n");
    }

    fn draw(&mut self) {
        let skin = PLIES[PLIES.len() - 1];
        for arc in 0..ARCS.len() {
            for (ply, offset) in PLIES.into_iter().enumerate() {
                let strokes: &[[f64; 2]] = [
                    &[[0.0, 1.0]][..],
                    &[[0.0, 0.6], [0.4, 1.0]],
                    &[[0.0, 1.0], [0.2, 0.7]],
                ][(arc + ply) % 3];
                strokes
                    .iter()
                    .for_each(|&shares| self.arc(arc, shares, offset));
            }
            for cut in 0..=CELLS {
                // Some stop short of the skin, and some run past it.
                let miss = [0.0, -0.004, 0.0, 0.005, 0.0, 0.0, 0.0][cut];
                let [from, middle, to] = [0.0, 7.0, skin + miss]
                    .map(|offset| self.at(arc, cut as f64 / CELLS as f64, offset));
                self.line(from, to);
                if cut % 2 == 0 {
                    self.line(middle, from);
                }
            }
        }
        for [from, to] in RIBS {
            let corners = [
                (from, skin),
                (from + 0.02, skin + 8.0),
                (to - 0.02, skin + 8.0),
                (to, skin),
            ];
            corners
                .map(|(share, offset)| self.at(0, share, offset))
                .array_windows()
                .for_each(|&[a, b]| self.line(a, b));
            self.arc(0, [from, to], skin);
        }
        for cell in 1..CELLS {
            self.round(
                "CIRCLE",
                self.at(ARCS.len() - 1, (cell as f64 + 0.5) / CELLS as f64, 6.5),
                1.4,
            );
        }
    }
}

/// The drawing, as DXF.
pub fn tyre_section() -> String {
    let mut text = String::from("0\nSECTION\n2\nENTITIES\n");
    [1.0, -1.0].into_iter().for_each(|hand| {
        Side {
            hand,
            text: &mut text,
        }
        .draw()
    });
    text + "0\nENDSEC\n0\nEOF\n"
}
