//! The values that `.msh` and `.vtu` files give for each element.

use crate::groups::Group;
use crate::mesh::Mesh;

#[derive(Clone, Copy)]
pub(super) enum Property {
    Thickness,
    Offset,
    Area,
    GreaterMoment,
    LesserMoment,
}

impl Property {
    const ALL: [Self; 5] = [
        Self::Thickness,
        Self::Offset,
        Self::Area,
        Self::GreaterMoment,
        Self::LesserMoment,
    ];

    /// The properties that any element of a mesh has.
    pub fn all_in(mesh: &Mesh) -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(|property| {
            let mut groups = mesh.parts.iter().flat_map(|part| &part.groups);
            groups.any(|group| property.value(group).is_some())
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Thickness => "thickness",
            Self::Offset => "offset",
            Self::Area => "area",
            Self::GreaterMoment => "moment_1",
            Self::LesserMoment => "moment_2",
        }
    }

    /// Every element gets a value in the files, so those without this property get 0.
    pub fn value_or_zero(self, group: &Group) -> f64 {
        self.value(group).unwrap_or(0.0)
    }

    fn value(self, group: &Group) -> Option<f64> {
        Some(match self {
            Self::Thickness => group.shell_section()?.thickness,
            Self::Offset => group.shell_section()?.offset,
            Self::Area => group.beam_section()?.area,
            Self::GreaterMoment => group.beam_section()?.moments[0],
            Self::LesserMoment => group.beam_section()?.moments[1],
        })
    }
}
