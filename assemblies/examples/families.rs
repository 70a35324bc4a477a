//! Writes so many members of each part family as STEP files, each placed at random.

use brepress_assemblies::{Document, FAMILIES, Random};

const STEEL_GREY: u32 = 0x9aa3ad;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [folder, members, seed] = &arguments[..] else {
        return Err("usage: families FOLDER MEMBERS SEED".into());
    };
    std::fs::create_dir_all(folder)?;
    let mut random = Random::with_seed(seed.parse()?);
    let members: u32 = members.parse()?;

    for (name, make_member) in FAMILIES {
        for member in 0..members {
            let solid = make_member(&mut random);
            let placed = solid.placed(random.placement());
            let mut document = Document::default();
            document.part(name, STEEL_GREY, &placed);
            document.write(format!("{folder}/{name}-{member:02}.step").as_ref())?;
        }
    }
    Ok(())
}
