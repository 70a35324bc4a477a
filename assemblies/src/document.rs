//! An assembly under construction.

use std::path::Path;

use brepress_kernel::{FlatBody, FlatDocument, FlatInstance, FlatProduct, Format};
use glam::DAffine3;

use crate::Solid;
use crate::solid::rows;

/// A product, and where its assembly puts it.
pub type Placement = (u32, DAffine3);

/// Products, each added after those that it places.
#[derive(Default)]
pub struct Document(pub FlatDocument);

impl Document {
    /// Adds a part. `rgb` is `0xRRGGBB`.
    pub fn part(&mut self, name: &str, rgb: u32, solid: &Solid) -> u32 {
        let body = solid
            .0
            .to_flat()
            .expect("a sample shape cannot be flattened");
        self.add(FlatProduct {
            name: name.into(),
            colour: i64::from(rgb) << 8 | 0xff,
            body,
            instances: Vec::new(),
        })
    }

    /// Adds an assembly.
    pub fn assembly(&mut self, name: &str, placements: impl IntoIterator<Item = Placement>) -> u32 {
        let instance = |(product, at)| FlatInstance {
            name: String::new(),
            product,
            placement: rows(at),
            colour: -1,
        };
        let instances = placements.into_iter().map(instance).collect();
        self.add(FlatProduct {
            name: name.into(),
            colour: -1,
            body: FlatBody::default(),
            instances,
        })
    }

    fn add(&mut self, product: FlatProduct) -> u32 {
        self.0.products.push(product);
        self.0.products.len() as u32 - 1
    }

    /// Writes a STEP file.
    pub fn write(&self, path: &Path) -> brepress_kernel::Result<()> {
        brepress_kernel::write(&self.0, path, Format::Step)
    }
}
