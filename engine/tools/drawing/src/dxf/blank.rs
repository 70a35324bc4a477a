//! A new DXF 2000 file, with the tables and objects that AutoCAD insists on.

use glam::DVec3;

use super::entities::Scribe;
use super::tags::Text;
use crate::figure::Figure;
use brepress_planar::Mark;

const SPACES: [(&str, &str); 2] = [("*Model_Space", "1"), ("*Paper_Space", "2")];
const COLOURS: [&[u8]; 8] = [b"256", b"1", b"2", b"3", b"4", b"5", b"6", b"7"];

pub fn write_fresh(figure: &Figure, marks: &[&Mark]) -> Vec<u8> {
    let layers: Vec<_> = figure.layers.iter().map(|name| encoded(name)).collect();
    let mut scribe = Scribe {
        has_classes: true,
        last_handle: Some(0x10),
        owner: SPACES[0].1.as_bytes(),
        ..Scribe::default()
    };
    scribe.text.tag(0, "SECTION").tag(2, "TABLES");
    let mut named = vec!["0"];
    named.extend(
        layers
            .iter()
            .map(String::as_str)
            .filter(|name| *name != "0"),
    );
    table(&mut scribe, "VPORT", "Viewport", &[], |_| {});
    table(
        &mut scribe,
        "LTYPE",
        "Linetype",
        &["ByBlock", "ByLayer", "Continuous"],
        |text| {
            text.tag(3, "").whole(72, 65).whole(73, 0).number(40, 0.0);
        },
    );
    table(&mut scribe, "LAYER", "Layer", &named, |text| {
        _ = text.whole(62, 7).tag(6, "Continuous").tag(390, "5")
    });
    table(&mut scribe, "STYLE", "TextStyle", &["Standard"], |text| {
        _ = text.number(40, 0.0).number(41, 1.0).tag(3, "txt")
    });
    table(&mut scribe, "VIEW", "View", &[], |_| {});
    table(&mut scribe, "UCS", "UCS", &[], |_| {});
    table(&mut scribe, "APPID", "RegApp", &["ACAD"], |_| {});
    table(&mut scribe, "DIMSTYLE", "DimStyle", &[], |_| {});
    table(
        &mut scribe,
        "BLOCK_RECORD",
        "Block",
        &SPACES.map(|(name, _)| name),
        |_| {},
    );

    scribe
        .text
        .tag(0, "ENDSEC")
        .tag(0, "SECTION")
        .tag(2, "BLOCKS");
    for (name, owner) in SPACES {
        for (kind, class) in [("BLOCK", "AcDbBlockBegin"), ("ENDBLK", "AcDbBlockEnd")] {
            let handle = scribe.fresh_handle().unwrap_or_default();
            let text = scribe
                .text
                .tag(0, kind)
                .tag(5, handle)
                .tag(330, owner)
                .tag(100, "AcDbEntity")
                .tag(8, "0")
                .tag(100, class);
            if kind == "BLOCK" {
                text.tag(2, name)
                    .whole(70, 0)
                    .point(10, DVec3::ZERO)
                    .tag(3, name)
                    .tag(1, "");
            }
        }
    }

    scribe
        .text
        .tag(0, "ENDSEC")
        .tag(0, "SECTION")
        .tag(2, "ENTITIES");
    for mark in marks {
        let look = figure.looks[mark.pen];
        scribe.style = vec![
            (8, layers[look.layer].as_bytes()),
            (62, COLOURS[usize::from(look.colour.unwrap_or(0))]),
        ];
        scribe.stroke(&mark.stroke);
    }

    let text = scribe
        .text
        .tag(0, "ENDSEC")
        .tag(0, "SECTION")
        .tag(2, "OBJECTS");
    text.tag(0, "DICTIONARY")
        .tag(5, "3")
        .tag(330, "0")
        .tag(100, "AcDbDictionary");
    text.tag(3, "ACAD_GROUP")
        .tag(350, "4")
        .tag(3, "ACAD_PLOTSTYLENAME")
        .tag(350, "6");
    text.tag(0, "DICTIONARY")
        .tag(5, "4")
        .tag(330, "3")
        .tag(100, "AcDbDictionary");
    text.tag(0, "ACDBDICTIONARYWDFLT")
        .tag(5, "6")
        .tag(330, "3")
        .tag(100, "AcDbDictionary")
        .tag(3, "Normal")
        .tag(350, "5");
    text.tag(100, "AcDbDictionaryWithDefault")
        .tag(340, "5")
        .tag(0, "ACDBPLACEHOLDER")
        .tag(5, "5")
        .tag(330, "6");
    text.tag(0, "ENDSEC").tag(0, "EOF");

    let mut header = Text::default();
    header
        .tag(0, "SECTION")
        .tag(2, "HEADER")
        .tag(9, "$ACADVER")
        .tag(1, "AC1015")
        .tag(9, "$DWGCODEPAGE")
        .tag(3, "ANSI_1252");
    header
        .tag(9, "$INSUNITS")
        .tag(70, figure.unit.dxf.to_string());
    header
        .tag(9, "$HANDSEED")
        .tag(5, scribe.fresh_handle().unwrap_or_default())
        .tag(0, "ENDSEC");
    [header.bytes, scribe.text.bytes].concat()
}

fn table(scribe: &mut Scribe, kind: &str, class: &str, names: &[&str], rest: impl Fn(&mut Text)) {
    let owner = scribe.fresh_handle().unwrap_or_default();
    scribe
        .text
        .tag(0, "TABLE")
        .tag(2, kind)
        .tag(5, &owner)
        .tag(330, "0")
        .tag(100, "AcDbSymbolTable")
        .whole(70, names.len());
    if kind == "DIMSTYLE" {
        scribe.text.tag(100, "AcDbDimStyleTable");
    }
    for name in names {
        let fixed = SPACES
            .iter()
            .find(|(space, _)| space == name)
            .map(|(_, handle)| (*handle).to_owned());
        let handle = fixed.or_else(|| scribe.fresh_handle()).unwrap_or_default();
        let text = scribe
            .text
            .tag(0, kind)
            .tag(5, handle)
            .tag(330, &owner)
            .tag(100, "AcDbSymbolTableRecord");
        rest(
            text.tag(100, format!("AcDb{class}TableRecord"))
                .tag(2, name)
                .whole(70, 0),
        );
    }
    scribe.text.tag(0, "ENDTAB");
}

/// A layer's name in ASCII, without the characters that DXF forbids there.
fn encoded(name: &str) -> String {
    let plain = name.replace(
        |c: char| c.is_control() || "<>/\\\":;?*|=`,".contains(c),
        "_",
    );
    let unit = |unit: u16| {
        u8::try_from(unit)
            .ok()
            .filter(u8::is_ascii)
            .map_or_else(|| format!("\\U+{unit:04X}"), |byte| char::from(byte).into())
    };
    plain.encode_utf16().map(unit).collect()
}
