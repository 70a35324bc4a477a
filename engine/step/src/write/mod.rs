//! Writes a scene as STEP, in millimetres and radians.
//!
//! Products are written in the order of the tree, so no entity refers to a later one:
//!
//! 1. `plan` divides each part into pieces of bounded size.
//! 2. `topology` puts a batch of pieces into words on rayon's threads, with gaps for the numbers.
//! 3. The calling thread meanwhile numbers the batch before, and writes it out. After a part's last
//!    piece, `product` adds its shells, solids, colours and name.
//!
//! Only two batches of text are in memory at a time. The bytes depend on the scene alone.

mod clamp;
mod geometry;
mod header;
mod plan;
mod product;
mod profile;
mod records;
mod shells;
mod style;
mod surface;
mod topology;

use std::io;

use brepress_product::scene::Scene;
use brepress_product::tree::{Product, Schema};
use rayon::prelude::*;

use self::header::Common;
use self::plan::{PIECE_WEIGHT, Plan};
use self::product::{ProductWriter, WrittenProduct};
use self::records::{Number, Numbers, Records, Reference, invalid};
use self::style::Palette;
use self::topology::Text;

/// A batch has this many full pieces for each thread, so that few threads wait for the last.
const PIECES_PER_THREAD: usize = 2;

/// Writes the root of the scene and all that it places. It works on the current rayon pool.
///
/// A scene that is not well formed, or that holds a number that is not finite, is an error of the
/// kind [`io::ErrorKind::InvalidData`].
pub fn write(scene: &Scene, schema: Schema, out: &mut impl io::Write) -> io::Result<()> {
    let checked = scene.tree.check(scene.bodies.len());
    checked.map_err(|error| invalid(&error.to_string()))?;
    let plans: Option<Vec<Plan>> = scene
        .bodies
        .par_iter()
        .map(|(body, _)| body.is_well_formed().then(|| Plan::of(body)))
        .collect();
    let plans = plans.ok_or_else(|| invalid("a part is damaged"))?;

    let steps = steps(scene, &plans);
    let mut file = FileWriter::start(scene, schema, out)?;
    let mut ready: Vec<(&Step, Option<Text>)> = Vec::new();
    // The empty batch at the end is the turn in which the last one is written.
    for batch in batches(&steps).into_iter().chain([&[][..]]) {
        let before = std::mem::take(&mut ready);
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| ready = batch.par_iter().map(|step| (step, step.text())).collect());
            before
                .into_iter()
                .try_for_each(|(step, text)| file.write_step(step, text))
        })?;
    }
    file.out.write_all(header::FOOTER.as_bytes())
}

/// A stretch of the file. Products are given by their index in the tree.
enum Step<'a> {
    Piece { plan: &'a Plan<'a>, piece: usize },
    Part { plan: &'a Plan<'a>, product: usize },
    Assembly { product: usize },
}

impl Step<'_> {
    fn text(&self) -> Option<Text> {
        match *self {
            Self::Piece { plan, piece } => Some(topology::piece(plan, piece)),
            _ => None,
        }
    }
}

fn steps<'a>(scene: &Scene, plans: &'a [Plan<'a>]) -> Vec<Step<'a>> {
    let mut steps = Vec::new();
    for (product, count) in scene.tree.occurrences().into_iter().enumerate() {
        if count == 0 {
            continue;
        }
        let Some(part) = scene.tree.products[product].part() else {
            steps.push(Step::Assembly { product });
            continue;
        };
        let plan = &plans[part];
        steps.extend((0..plan.pieces.len()).map(|piece| Step::Piece { plan, piece }));
        steps.push(Step::Part { plan, product });
    }
    steps
}

fn batches<'a>(steps: &'a [Step<'a>]) -> Vec<&'a [Step<'a>]> {
    let full = PIECE_WEIGHT * PIECES_PER_THREAD * rayon::current_num_threads();
    let mut weight = 0;
    let ends_batch = |step: &Step| {
        if let Step::Piece { plan, piece } = step {
            weight += plan.pieces[*piece].weight;
        }
        let is_full = weight >= full;
        if is_full {
            weight = 0;
        }
        is_full
    };
    steps.split_inclusive(ends_batch).collect()
}

/// Numbers entities and sends them out.
struct FileWriter<'a> {
    out: &'a mut dyn io::Write,
    products: &'a [Product],
    next: Number,
    common: Common,
    palette: Palette,
    /// By product: whether some instance gives it a colour.
    recoloured: Vec<bool>,
    /// By product.
    written: Vec<Option<WrittenProduct>>,
    instances: usize,
    /// The elements, wires and free points of the part that is being written.
    numbers: Numbers,
    wireframe: Vec<Reference>,
}

impl<'a> FileWriter<'a> {
    fn start(scene: &'a Scene, schema: Schema, out: &'a mut dyn io::Write) -> io::Result<Self> {
        let products = &scene.tree.products;
        let name = product::one_line(&products[scene.tree.root()].name);
        out.write_all(header::header(&name, schema).as_bytes())?;
        let mut recoloured = vec![false; products.len()];
        for instance in products.iter().flat_map(Product::instances) {
            recoloured[instance.product] |= instance.colour.is_some();
        }
        let next = 1;
        let mut records = Records::starting_at(next);
        let mut file = Self {
            out,
            products,
            next,
            common: Common::new(&mut records, schema),
            palette: Palette::default(),
            recoloured,
            written: products.iter().map(|_| None).collect(),
            instances: 0,
            numbers: Numbers::default(),
            wireframe: Vec::new(),
        };
        file.send(&records)?;
        Ok(file)
    }

    fn send(&mut self, records: &Records) -> io::Result<()> {
        let text = records.numbered(self.next, &self.numbers)?;
        self.next += records.count();
        self.out.write_all(&text)
    }

    fn write_step(&mut self, step: &Step, text: Option<Text>) -> io::Result<()> {
        match *step {
            Step::Piece { .. } => text.map_or(Ok(()), |text| self.write_piece(text)),
            Step::Part { plan, product } => self.write_product(product, Some(plan)),
            Step::Assembly { product } => self.write_product(product, None),
        }
    }

    fn write_piece(&mut self, text: Text) -> io::Result<()> {
        for (element, entity) in text.elements {
            let number = entity.number(self.next, &self.numbers)?;
            self.numbers.insert(element, number);
        }
        for entity in text.wireframe {
            let number = entity.number(self.next, &self.numbers)?;
            self.wireframe.push(Reference::Numbered(number));
        }
        self.send(&text.records)
    }

    /// An assembly has no plan.
    fn write_product(&mut self, index: usize, plan: Option<&Plan>) -> io::Result<()> {
        let product = &self.products[index];
        let records = Records::starting_at(self.next);
        let mut writer = ProductWriter::new(product, &self.common, &mut self.palette, records);
        let written = if let Some(plan) = plan {
            writer.part(plan, &self.wireframe, self.recoloured[index])
        } else {
            // What an assembly places comes before it in the tree, and so has been written.
            let instances = product.instances().iter();
            let placed: Vec<_> = instances
                .filter_map(|instance| Some((instance, self.written[instance.product].as_ref()?)))
                .collect();
            writer.assembly(&placed, self.instances + 1)
        };
        let records = writer.into_records();
        self.send(&records)?;
        self.written[index] = Some(written);
        self.instances += product.instances().len();
        self.numbers = Numbers::default();
        self.wireframe.clear();
        Ok(())
    }
}
