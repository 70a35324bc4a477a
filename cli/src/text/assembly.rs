//! What `build`, `simplify` and `mesh` say about how instances bear on each other.

use brepress_engine::report::AssemblyReport;

use crate::text::format::{measure, step_faces};
use crate::text::table::{Table, left, right};

/// The contacts, the overlaps and the instances that were left out, each only if there are any.
pub fn assembly_sections(report: &AssemblyReport) -> String {
    [
        contacts_line(report),
        overlaps_section(report),
        dropped_section(report),
    ]
    .concat()
}

fn contacts_line(report: &AssemblyReport) -> String {
    let contacts = &report.contacts;
    let touching = contacts.iter().filter(|contact| contact.touching).count();
    let coaxial = contacts.iter().filter(|contact| contact.coaxial).count();
    if touching == 0 && coaxial == 0 {
        return String::new();
    }
    format!("\nPairs of instances that touch: {touching}. With a coaxial fit: {coaxial}.\n")
}

fn overlaps_section(report: &AssemblyReport) -> String {
    let mut table = Table::new([
        right("count"),
        left("feature"),
        left("part"),
        right("size mm"),
        left("overlaps"),
        left("STEP faces"),
    ]);
    for interference in &report.interferences {
        table.push([
            interference.count.to_string(),
            interference.kind.label().to_owned(),
            interference.part.clone(),
            measure(interference.size),
            interference.with.join(", "),
            step_faces(&interference.step_faces),
        ]);
    }
    table.section("Removals that make parts overlap")
}

fn dropped_section(report: &AssemblyReport) -> String {
    let mut table = Table::new([left("instance"), left("because it is")]);
    for instance in &report.dropped {
        table.push([instance.path.clone(), instance.reason.to_owned()]);
    }
    table.section("Left out")
}
