//! An assembly under construction.

use std::path::Path;

use brepress_kernel::{FlatBody, FlatDocument, FlatInstance, FlatProduct, Format, rows};
use glam::DAffine3;

use crate::solid::Solid;

/// What the kernel's tables hold in place of a colour where there is none.
const NO_COLOUR: i64 = -1;
/// The alpha, in the lowest byte of a colour, that makes it opaque.
const OPAQUE: i64 = 0xff;

/// A product, and where its assembly puts it.
pub type Placement = (u32, DAffine3);

/// Products, each added after those that it places.
#[derive(Default)]
pub struct Document(pub FlatDocument);

impl Document {
    /// Adds a part, and returns its index. `rgb` is `0xRRGGBB`.
    pub fn part(&mut self, name: &str, rgb: u32, solid: &Solid) -> u32 {
        let body = solid
            .0
            .to_flat()
            .expect("a sample shape cannot be flattened");
        self.add(FlatProduct {
            name: name.into(),
            colour: (i64::from(rgb) << 8) | OPAQUE,
            body,
            instances: Vec::new(),
        })
    }

    /// Adds an assembly, and returns its index.
    pub fn assembly(&mut self, name: &str, placements: impl IntoIterator<Item = Placement>) -> u32 {
        let mut instances = Vec::new();
        for (product, placement) in placements {
            instances.push(FlatInstance {
                name: String::new(),
                product,
                placement: rows(placement),
                colour: NO_COLOUR,
            });
        }
        self.add(FlatProduct {
            name: name.into(),
            colour: NO_COLOUR,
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
