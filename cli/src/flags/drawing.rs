//! The flags for reading flat drawings.

use brepress_engine::{TidySettings, parse_length};
use clap::Args;

use crate::flags::values::parse_positive_length;

/// Which curves of a drawing count, and when they meet.
#[derive(Args)]
#[command(next_help_heading = "Drawings")]
pub struct CurveFlags {
    /// Curves this close lie on each other [default: 0.0001]
    #[arg(long, value_name = "LENGTH", value_parser = parse_positive_length)]
    tolerance: Option<f64>,
    /// The widest gap that is closed to find regions [default: 100 tolerances]
    #[arg(long, value_name = "LENGTH", value_parser = parse_length)]
    gap: Option<f64>,
    /// Work only on the layers that match. May be repeated
    #[arg(long, value_name = "GLOB")]
    layer: Vec<String>,
}

impl CurveFlags {
    pub fn settings(&self) -> TidySettings {
        let mut settings = TidySettings::default();
        settings.tolerance = self.tolerance.unwrap_or(settings.tolerance);
        settings.gap = self.gap;
        settings.layers = self.layer.clone();
        settings
    }

    fn is_given(&self) -> bool {
        self.tolerance.is_some() || self.gap.is_some() || !self.layer.is_empty()
    }
}

/// The flags for curves, and how the curves make regions.
#[derive(Args)]
#[command(next_help_heading = "Drawings")]
pub struct DrawingFlags {
    #[command(flatten)]
    curves: CurveFlags,
    /// Take an outline that stands alone within another for a hole, and not for a region
    #[arg(long)]
    holes: bool,
}

impl DrawingFlags {
    pub fn settings(&self) -> TidySettings {
        let mut settings = self.curves.settings();
        settings.holes = self.holes;
        settings
    }

    pub fn is_given(&self) -> bool {
        self.holes || self.curves.is_given()
    }
}
