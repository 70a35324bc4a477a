//! Writes small STEP files entity by entity, and measures what is read from them.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::Path;

use brepress_brep::{Body, Bounds};
use brepress_step::part21::File;
use brepress_step::read::{Healer, Model, ReadError, Reader, Root, referenced_files};
use glam::DVec3;

pub struct NoHealer;

impl Healer for NoHealer {
    fn heal(&self, _: Vec<u8>) -> Result<Body, Box<dyn Error + Send + Sync>> {
        Err("there is no kernel".into())
    }

    fn is_cancelled(&self) -> bool {
        false
    }
}

pub fn read_fixture(name: &str) -> Model {
    fn add(reader: &mut Reader, path: &Path) -> Root {
        let file = File::parse(std::fs::read(path).unwrap()).unwrap();
        let mut referenced = BTreeMap::new();
        for name in referenced_files(&file) {
            let root = add(reader, &path.with_file_name(&name));
            referenced.insert(name, root);
        }
        reader.add_file(&file, &referenced).unwrap()
    }
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    let mut reader = Reader::new(&NoHealer);
    let root = add(&mut reader, &folder.join(name));
    reader.finish(root).unwrap()
}

/// Checks the path and the box of each placed part, and that its placement is rigid.
#[track_caller]
pub fn assert_parts(model: &Model, expected: &[(&str, [f64; 3], [f64; 3])]) {
    let tree = &model.scene.tree;
    let paths: Vec<_> = expected.iter().map(|(path, ..)| *path).collect();
    assert_eq!(tree.placed_paths(), paths);
    for (placed, &(path, low, high)) in tree.placed_parts().iter().zip(expected) {
        assert!((placed.placement.matrix3.determinant() - 1.0).abs() < 1e-12);
        let (body, _) = &model.scene.bodies[placed.part];
        let points = body.vertices.values().map(|vertex| vertex.point);
        let bounds = Bounds::of(points.map(|point| placed.placement.transform_point3(point)));
        let gap = bounds.low.distance(low.into()) + bounds.high.distance(high.into());
        assert!(gap < 1e-9, "{path}: {bounds:?}");
    }
}

#[track_caller]
pub fn assert_warns(model: &Model, words: &[&str]) {
    let [warning] = &model.warnings[..] else {
        panic!("expected one warning: {:?}", model.warnings);
    };
    assert!(words.iter().all(|word| warning.contains(word)), "{warning}");
}

/// The volume of a body with flat faces, which is negative if it is inside out.
pub fn volume(body: &Body) -> f64 {
    let mut sum = 0.0;
    for ring in body.loops.values() {
        let starts = ring.coedges.iter().map(|coedge| body.ends(coedge)[0]);
        let corners: Vec<_> = starts.map(|vertex| body[vertex].point).collect();
        for pair in corners[1..].windows(2) {
            sum += corners[0].dot(pair[0].cross(pair[1]));
        }
    }
    sum / 6.0
}

pub fn total_volume(model: &Model) -> f64 {
    let placed = model.scene.tree.placed_parts().into_iter();
    let volumes = placed.map(|placed| volume(&model.scene.bodies[placed.part].0));
    volumes.sum()
}

/// The entities of a file. Each method returns a reference to what it adds.
#[derive(Default)]
pub struct Step {
    entities: Vec<String>,
}

pub struct Cube {
    pub solid: String,
    pub shell: String,
    pub faces: Vec<String>,
}

pub struct Product {
    pub definition: String,
    pub shape: String,
    pub representation: String,
    pub origin: String,
}

pub struct Usage {
    pub occurrence: String,
    pub relationship: String,
}

pub const MILLIMETRE: &str = "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))";
pub const CENTIMETRE: &str = "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.CENTI.,.METRE.))";
pub const RADIAN: &str = "(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))";

impl Step {
    pub fn add(&mut self, entity: impl Into<String>) -> String {
        self.entities.push(entity.into());
        format!("#{}", self.entities.len())
    }

    pub fn entity(&mut self, reference: &str) -> &mut String {
        &mut self.entities[reference[1..].parse::<usize>().unwrap() - 1]
    }

    pub fn file(&self) -> File {
        let mut text = String::from("ISO-10303-21;\nHEADER;\nENDSEC;\nDATA;\n");
        for (number, entity) in (1..).zip(&self.entities) {
            text += &format!("#{number}={entity};\n");
        }
        text += "ENDSEC;\nEND-ISO-10303-21;\n";
        File::parse(text.into()).unwrap()
    }

    pub fn read_with(&self, healer: &dyn Healer) -> Result<Model, ReadError> {
        let mut reader = Reader::new(healer);
        let root = reader.add_file(&self.file(), &BTreeMap::new())?;
        reader.finish(root)
    }

    pub fn read(&self) -> Model {
        self.read_with(&NoHealer).unwrap()
    }

    pub fn error(&self) -> String {
        self.read_with(&NoHealer).err().unwrap().to_string()
    }

    pub fn context(&mut self, length: &str) -> String {
        let units = [self.add(length), self.add(RADIAN)].join(",");
        self.add(format!(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT(({units}))\
             REPRESENTATION_CONTEXT('',''))"
        ))
    }

    pub fn triple(&mut self, kind: &str, DVec3 { x, y, z }: DVec3) -> String {
        self.add(format!("{kind}('',({x:?},{y:?},{z:?}))"))
    }

    pub fn axes(&mut self, origin: DVec3, z: DVec3, x: DVec3) -> String {
        let origin = self.triple("CARTESIAN_POINT", origin);
        let [z, x] = [z, x].map(|axis| self.triple("DIRECTION", axis));
        self.add(format!("AXIS2_PLACEMENT_3D('',{origin},{z},{x})"))
    }

    /// Axes that are moved along x.
    pub fn at(&mut self, x: f64) -> String {
        self.axes(DVec3::X * x, DVec3::Z, DVec3::X)
    }

    /// An operator that scales, mirrors in x if the scale is negative, and then moves along x.
    pub fn operator(&mut self, scale: f64, x: f64) -> String {
        let axes = [DVec3::X * scale.signum(), DVec3::Y, DVec3::Z];
        let [first, second, third] = axes.map(|axis| self.triple("DIRECTION", axis));
        let origin = self.triple("CARTESIAN_POINT", DVec3::X * x);
        let scale = scale.abs();
        self.add(format!(
            "CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',{first},{second},{origin},{scale:?},\
             {third})"
        ))
    }

    /// A cube of side 1 whose least corner is at this x.
    pub fn cube(&mut self, x: f64) -> Cube {
        let mut faces = Vec::new();
        let centre = DVec3::X * x + 0.5;
        for normal in DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]) {
            let u = DVec3::new(normal.y, normal.z, normal.x);
            let v = normal.cross(u);
            let corners = [u + v, v - u, -u - v, u - v].map(|to| centre + (normal + to) / 2.0);
            let points = corners.map(|corner| self.triple("CARTESIAN_POINT", corner));
            let polygon = self.add(format!("POLY_LOOP('',({}))", points.join(",")));
            let bound = self.add(format!("FACE_OUTER_BOUND('',{polygon},.T.)"));
            let axes = self.axes(corners[0], normal, u);
            let plane = self.add(format!("PLANE('',{axes})"));
            faces.push(self.add(format!("FACE_SURFACE('',({bound}),{plane},.T.)")));
        }
        let shell = self.add(format!("CLOSED_SHELL('',({}))", faces.join(",")));
        let solid = self.add(format!("FACETED_BREP('block',{shell})"));
        Cube {
            solid,
            shell,
            faces,
        }
    }

    pub fn representation(&mut self, items: &[&str], length: &str) -> String {
        let context = self.context(length);
        let items = items.join(",");
        self.add(format!("SHAPE_REPRESENTATION('',({items}),{context})"))
    }

    pub fn product_in(&mut self, name: &str, items: &[&str], length: &str) -> Product {
        let origin = self.at(0.0);
        let representation = self.representation(&[&[&origin[..]], items].concat(), length);
        let product = self.add(format!("PRODUCT('number','{name}','',())"));
        let formation = self.add(format!("PRODUCT_DEFINITION_FORMATION('','',{product})"));
        let definition = self.add(format!("PRODUCT_DEFINITION('','',{formation},$)"));
        let shape = self.add(format!("PRODUCT_DEFINITION_SHAPE('','',{definition})"));
        self.add(format!(
            "SHAPE_DEFINITION_REPRESENTATION({shape},{representation})"
        ));
        Product {
            definition,
            shape,
            representation,
            origin,
        }
    }

    pub fn product(&mut self, name: &str, items: &[&str]) -> Product {
        self.product_in(name, items, MILLIMETRE)
    }

    /// A product that is one cube at the origin.
    pub fn part(&mut self, name: &str) -> Product {
        let cube = self.cube(0.0);
        self.product(name, &[&cube.solid])
    }

    /// Adds an item to a product's representation.
    pub fn list(&mut self, product: &Product, item: &str) {
        let entity = self.entity(&product.representation);
        *entity = entity.replacen("),", &format!(",{item}),"), 1);
    }

    pub fn occurrence(&mut self, parent: &Product, child: &Product) -> String {
        let ends = [&parent.definition[..], &child.definition].join(",");
        self.add(format!(
            "NEXT_ASSEMBLY_USAGE_OCCURRENCE('1','','',{ends},$)"
        ))
    }

    pub fn relationship(&mut self, ends: [&Product; 2], transformation: &str) -> String {
        let [first, second] = ends.map(|end| &end.representation);
        self.add(format!(
            "(REPRESENTATION_RELATIONSHIP('','',{first},{second})\
             REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({transformation})\
             SHAPE_REPRESENTATION_RELATIONSHIP())"
        ))
    }

    pub fn tie(&mut self, occurrence: &str, relationship: &str) {
        let shape = self.add(format!("PRODUCT_DEFINITION_SHAPE('','',{occurrence})"));
        self.add(format!(
            "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({relationship},{shape})"
        ));
    }

    /// Places a child in the usual way, moved along x.
    pub fn place(&mut self, parent: &Product, child: &Product, x: f64) -> Usage {
        let target = self.at(x);
        let origin = &child.origin;
        let ends = self.add(format!(
            "ITEM_DEFINED_TRANSFORMATION('','',{origin},{target})"
        ));
        self.place_by(parent, child, &ends)
    }

    pub fn place_by(&mut self, parent: &Product, child: &Product, transformation: &str) -> Usage {
        let occurrence = self.occurrence(parent, child);
        let relationship = self.relationship([child, parent], transformation);
        self.tie(&occurrence, &relationship);
        Usage {
            occurrence,
            relationship,
        }
    }

    pub fn mapped_item(&mut self, representation: &str, origin: &str, target: &str) -> String {
        let map = self.add(format!("REPRESENTATION_MAP({origin},{representation})"));
        self.add(format!("MAPPED_ITEM('',{map},{target})"))
    }
}
