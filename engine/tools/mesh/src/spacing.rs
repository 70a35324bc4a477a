//! Places nodes along a line on which the size of elements varies.

/// How many elements fit between the start of a line and each of some places along it.
pub(crate) struct Spacing {
    /// There is always one for the start.
    marks: Vec<Mark>,
}

#[derive(Clone, Copy)]
struct Mark {
    parameter: f64,
    elements_before: f64,
}

impl Spacing {
    pub fn starting_at(parameter: f64) -> Self {
        Self {
            marks: vec![Mark {
                parameter,
                elements_before: 0.0,
            }],
        }
    }

    /// Adds a piece that ends at `parameter`, and has room for so many elements.
    pub fn extend_to(&mut self, parameter: f64, elements: f64) {
        let elements_before = self.total_elements() + elements;
        self.marks.push(Mark {
            parameter,
            elements_before,
        });
    }

    pub fn start(&self) -> f64 {
        self.marks[0].parameter
    }

    pub fn end(&self) -> f64 {
        self.marks[self.marks.len() - 1].parameter
    }

    pub fn total_elements(&self) -> f64 {
        self.marks[self.marks.len() - 1].elements_before
    }

    /// The parameters that cut the line into `count` pieces with equal shares of its elements. The
    /// ends are left out.
    pub fn even_cuts(&self, count: usize) -> impl Iterator<Item = f64> {
        let total = self.total_elements();
        (1..count).map(move |cut| self.parameter_after(total * cut as f64 / count as f64))
    }

    fn parameter_after(&self, elements: f64) -> f64 {
        let next = self
            .marks
            .partition_point(|mark| mark.elements_before < elements)
            .clamp(1, self.marks.len() - 1);
        let from = self.marks[next - 1];
        let to = self.marks[next];
        let share = if to.elements_before > from.elements_before {
            (elements - from.elements_before) / (to.elements_before - from.elements_before)
        } else {
            0.5
        };
        from.parameter + (to.parameter - from.parameter) * share
    }
}
