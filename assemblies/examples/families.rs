//! Writes so many members of each part family as STEP files, each placed at random.

use brepress_assemblies::{Dice, Document, FAMILIES};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [folder, members, seed] = &arguments[..] else {
        return Err("usage: families FOLDER MEMBERS SEED".into());
    };
    std::fs::create_dir_all(folder)?;
    let mut dice = Dice(seed.parse()?);
    for (name, family) in FAMILIES {
        for member in 0_u32..members.parse()? {
            let mut document = Document::default();
            document.part(name, 0x9aa3ad, &family(&mut dice).placed(dice.placement()));
            document.write(format!("{folder}/{name}-{member:02}.step").as_ref())?;
        }
    }
    Ok(())
}
