//! Tables in aligned columns.
//!
//! ```text
//! Levels                                   the title, which makes a table a section
//!   level  faces  facets                   the headings
//!       0  1,204  38,112
//!   ... and 12 more (--all lists them)     only under `RowLimit::Short`
//! ```

use console::{Alignment, measure_text_width, pad_str};

use crate::text::format::printable;

/// How many rows a table shows without `--all`, which is about one screen.
const SHORT_TABLE_ROWS: usize = 40;

const COLUMN_GAP: &str = "  ";

/// Whether a long table is cut short.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RowLimit {
    Short,
    All,
}

impl RowLimit {
    pub fn from_all_flag(all: bool) -> Self {
        if all { Self::All } else { Self::Short }
    }
}

pub struct Column {
    heading: String,
    alignment: Alignment,
}

/// A column of words.
pub fn left(heading: &str) -> Column {
    Column {
        heading: heading.to_owned(),
        alignment: Alignment::Left,
    }
}

/// A column of numbers.
pub fn right(heading: &str) -> Column {
    Column {
        heading: heading.to_owned(),
        alignment: Alignment::Right,
    }
}

pub struct Table {
    columns: Vec<Column>,
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(columns: impl Into<Vec<Column>>) -> Self {
        Self {
            columns: columns.into(),
            rows: Vec::new(),
        }
    }

    /// Adds a row, which may have fewer cells than there are columns.
    pub fn push(&mut self, cells: impl IntoIterator<Item = String>) {
        let row = cells.into_iter().map(|cell| printable(&cell)).collect();
        self.rows.push(row);
    }

    /// The headings and all rows. The headings appear even if there are no rows.
    pub fn render(&self) -> String {
        let headings: Vec<_> = self
            .columns
            .iter()
            .map(|column| printable(&column.heading))
            .collect();

        // Widths are in the terminal's cells, which are neither bytes nor characters.
        let mut widths: Vec<_> = headings
            .iter()
            .map(|text| measure_text_width(text))
            .collect();
        for row in &self.rows {
            for (width, cell) in widths.iter_mut().zip(row) {
                *width = measure_text_width(cell).max(*width);
            }
        }

        let mut text = self.line(&headings, &widths);
        for row in &self.rows {
            text += &self.line(row, &widths);
        }
        text
    }

    /// An empty line, a title and the whole table, or nothing at all if there are no rows.
    pub fn section(self, title: &str) -> String {
        self.limited_section(title, RowLimit::All)
    }

    /// A section that may end after its first rows, and then says how many it left out.
    pub fn limited_section(mut self, title: &str, limit: RowLimit) -> String {
        let row_count = self.rows.len();
        if row_count == 0 {
            return String::new();
        }
        // Rows go before the columns are measured, so that hidden ones widen nothing.
        if limit == RowLimit::Short {
            self.rows.truncate(SHORT_TABLE_ROWS);
        }
        let mut text = format!("\n{title}\n{}", self.render());
        let hidden = row_count - self.rows.len();
        if hidden > 0 {
            text += &format!("  ... and {hidden} more (--all lists them)\n");
        }
        text
    }

    fn line(&self, cells: &[String], widths: &[usize]) -> String {
        let mut padded = Vec::new();
        for ((cell, column), &width) in cells.iter().zip(&self.columns).zip(widths) {
            padded.push(pad_str(cell, width, column.alignment, None));
        }
        format!("  {}\n", padded.join(COLUMN_GAP).trim_end())
    }
}
