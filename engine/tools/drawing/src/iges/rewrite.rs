//! Writes the changes to a reading into its file.
//!
//! An independent entity with a changed curve becomes a null entity, and what is left of its curves
//! is appended. If it is a subfigure or a composite curve that also shows notes or other things,
//! those stay in a copy of it that has no curves.

use std::collections::HashMap;

use brepress_planar::Tidied;

use crate::figure::changed_ranges;
use crate::iges::curves::strokes;
use crate::iges::file::{Iges, pointer_to};
use crate::iges::kind::{self, form};
use crate::iges::parameters::hollerith;
use crate::iges::read::{Group, IgesReading, subfigure_scale};
use crate::iges::write::add_stroke;
use crate::writing::decimal;

/// The changed file. None if nothing has changed.
pub(crate) fn rewrite(reading: &IgesReading, tidied: &Tidied) -> Option<Vec<u8>> {
    let changed = changed_ranges(&reading.entities, tidied);
    if changed.is_empty() {
        return None;
    }
    let mut rewrite = Rewrite {
        file: reading.file.clone(),
        copies: HashMap::new(),
    };
    for marks in changed {
        let index = reading.entities[marks.start];
        rewrite.without_curves(index);
        rewrite.file.remove(index);
        for mark in tidied.heirs(&reading.figure.marks, marks) {
            // The example is taken from the original, where it has not become a null entity.
            let example = reading.style_examples[reading.figure.appearance(mark).style];
            add_stroke(
                &mut rewrite.file,
                &mark.stroke,
                reading.file.entities[example].clone(),
            );
        }
    }
    Some(rewrite.file.to_bytes())
}

struct Rewrite {
    file: Iges,
    /// For the index of each group that has been looked at, the pointer to its copy without curves.
    /// None if it has only curves.
    copies: HashMap<usize, Option<usize>>,
}

impl Rewrite {
    /// The pointer to an entity that shows what this one does, apart from its curves. A group is
    /// copied for that. None if nothing is left.
    fn without_curves(&mut self, index: usize) -> Option<usize> {
        let Some(group) = Group::of(&self.file, index) else {
            let is_curve = strokes(&self.file, index).is_some();
            return (!is_curve).then_some(pointer_to(index));
        };
        if let Some(&copy) = self.copies.get(&index) {
            return copy;
        }
        let members: Vec<_> = group
            .members
            .into_iter()
            .filter_map(|member| self.without_curves(member))
            .collect();
        let copy = if members.is_empty() {
            None
        } else {
            self.copy_group(index, &members)
        };
        self.copies.insert(index, copy);
        copy
    }

    /// Appends a group like this one, with pointers to other members. Returns the pointer to it.
    fn copy_group(&mut self, index: usize, members: &[usize]) -> Option<usize> {
        let file = &mut self.file;
        let mut list = vec![members.len().to_string()];
        list.extend(members.iter().map(usize::to_string));
        let entry = file.entities[index].clone();
        if entry.kind() != kind::SUBFIGURE_INSTANCE {
            return Some(file.add(entry, kind::COMPOSITE_CURVE, form::DEFAULT, &list));
        }

        // A subfigure's members are listed in its definition, so that is copied first.
        let numbers = file.numbers(index);
        let (&old_pointer, placement) = numbers.split_first()?;
        let definition = file.follow(old_pointer)?;
        let depth = String::from_utf8_lossy(file.parameters(definition).next()?).into_owned();
        let mut parameters = vec![depth, hollerith(&format!("notes{index}"))];
        parameters.extend(list);
        let definition_entry = file.entities[definition].clone();
        let pointer = file.add(
            definition_entry,
            kind::SUBFIGURE_DEFINITION,
            form::DEFAULT,
            &parameters,
        );

        // The instance keeps its translation and its scale, as far as it states them.
        let mut parameters = vec![pointer.to_string()];
        parameters.extend(placement.iter().take(3).copied().map(decimal));
        if let Some(&scale) = placement.get(3) {
            parameters.push(decimal(subfigure_scale(scale)));
        }
        Some(file.add(entry, kind::SUBFIGURE_INSTANCE, form::DEFAULT, &parameters))
    }
}
