//! A new DXF 2000 file, with the tables and objects that AutoCAD insists on.

use brepress_planar::Mark;
use glam::DVec3;

use crate::dxf::code;
use crate::dxf::entities::EntityWriter;
use crate::dxf::header::UNICODE_ESCAPE;
use crate::dxf::style::{COLOUR_BY_LAYER, DEFAULT_LAYER};
use crate::dxf::tags::TagWriter;
use crate::figure::Figure;
use crate::unit::Unit;

/// The fixed handles of the records that others point at.
mod handle {
    pub const NONE: &str = "0";
    pub const MODEL_SPACE: &str = "1";
    pub const PAPER_SPACE: &str = "2";
    pub const ROOT_DICTIONARY: &str = "3";
    pub const GROUPS: &str = "4";
    pub const NORMAL_PLOT_STYLE: &str = "5";
    pub const PLOT_STYLES: &str = "6";
    /// All other handles are given out in order, after this one.
    pub const LAST_RESERVED: u64 = 0x10;
}

/// The two blocks that every file has, by name and handle.
const SPACES: [(&str, &str); 2] = [
    ("*Model_Space", handle::MODEL_SPACE),
    ("*Paper_Space", handle::PAPER_SPACE),
];
/// The values for no colour of its own, and for the seven basic colours.
const COLOURS: [&[u8]; 8] = [COLOUR_BY_LAYER, b"1", b"2", b"3", b"4", b"5", b"6", b"7"];
/// White on a dark background, and black on a light one.
const LAYER_COLOUR: usize = 7;
/// The only alignment of a line type that there is.
const ALIGNMENT: u8 = b'A';
const FORBIDDEN_IN_NAMES: &str = "<>/\\\":;?*|=`,";

/// A file with these curves of a figure, on their layers and in their colours.
pub(crate) fn write(figure: &Figure, marks: &[&Mark]) -> Vec<u8> {
    let layers: Vec<_> = figure.layers.iter().map(|name| encoded(name)).collect();
    let mut writer = EntityWriter {
        is_after_r12: true,
        last_handle: Some(handle::LAST_RESERVED),
        owner: handle::MODEL_SPACE.as_bytes(),
        ..EntityWriter::default()
    };
    write_tables(&mut writer, &layers);
    write_blocks(&mut writer);

    begin_section(&mut writer.out, "ENTITIES");
    for mark in marks {
        let appearance = figure.appearance(mark);
        let colour = COLOURS[usize::from(appearance.colour.unwrap_or(0))];
        writer.style.tags = vec![
            (code::LAYER, layers[appearance.layer].as_bytes()),
            (code::COLOUR, colour),
        ];
        writer.stroke(&mark.stroke);
    }
    end_section(&mut writer.out);

    write_objects(&mut writer.out);
    writer.out.tag(code::KIND, "EOF");

    // The header stands first, but is made last since it names the first free handle.
    let free_handle = writer.new_handle().unwrap_or_default();
    [header(figure.unit, &free_handle), writer.out.bytes].concat()
}

fn begin_section(out: &mut TagWriter, name: &str) {
    out.tag(code::KIND, "SECTION");
    out.tag(code::NAME, name);
}

fn end_section(out: &mut TagWriter) {
    out.tag(code::KIND, "ENDSEC");
}

fn begin_record(out: &mut TagWriter, kind: &str, handle: &str, owner: &str) {
    out.tag(code::KIND, kind);
    out.tag(code::HANDLE, handle);
    out.tag(code::OWNER, owner);
}

fn header(unit: Unit, free_handle: &str) -> Vec<u8> {
    let variables = [
        ("$ACADVER", code::TEXT, "AC1015"),
        ("$DWGCODEPAGE", code::OTHER_NAME, "ANSI_1252"),
        ("$INSUNITS", code::FLAGS, &unit.dxf_code.to_string()),
        ("$HANDSEED", code::HANDLE, free_handle),
    ];
    let mut out = TagWriter::default();
    begin_section(&mut out, "HEADER");
    for (name, value_code, value) in variables {
        out.tag(code::VARIABLE, name);
        out.tag(value_code, value);
    }
    end_section(&mut out);
    out.bytes
}

fn write_tables(writer: &mut EntityWriter, layers: &[String]) {
    let mut layer_names = vec![DEFAULT_LAYER];
    layer_names.extend(
        layers
            .iter()
            .map(String::as_str)
            .filter(|&name| name != DEFAULT_LAYER),
    );
    let line_types = ["ByBlock", "ByLayer", "Continuous"];

    begin_section(&mut writer.out, "TABLES");
    write_table(writer, "VPORT", "Viewport", &[]);
    write_table(writer, "LTYPE", "Linetype", &line_types);
    write_table(writer, "LAYER", "Layer", &layer_names);
    write_table(writer, "STYLE", "TextStyle", &["Standard"]);
    write_table(writer, "VIEW", "View", &[]);
    write_table(writer, "UCS", "UCS", &[]);
    write_table(writer, "APPID", "RegApp", &["ACAD"]);
    write_table(writer, "DIMSTYLE", "DimStyle", &[]);
    write_table(
        writer,
        "BLOCK_RECORD",
        "Block",
        &SPACES.map(|(name, _)| name),
    );
    end_section(&mut writer.out);
}

fn write_table(writer: &mut EntityWriter, kind: &str, class: &str, names: &[&str]) {
    let table_handle = writer.new_handle().unwrap_or_default();
    let out = &mut writer.out;
    out.tag(code::KIND, "TABLE");
    out.tag(code::NAME, kind);
    out.tag(code::HANDLE, &table_handle);
    out.tag(code::OWNER, handle::NONE);
    out.tag(code::SUBCLASS, "AcDbSymbolTable");
    out.integer(code::table::ENTRY_COUNT, names.len());
    if kind == "DIMSTYLE" {
        out.tag(code::SUBCLASS, "AcDbDimStyleTable");
    }

    for &name in names {
        let entry_handle = match SPACES.iter().find(|&&(space, _)| space == name) {
            Some(&(_, fixed)) => fixed.to_owned(),
            None => writer.new_handle().unwrap_or_default(),
        };
        let out = &mut writer.out;
        begin_record(out, kind, &entry_handle, &table_handle);
        out.tag(code::SUBCLASS, "AcDbSymbolTableRecord");
        out.tag(code::SUBCLASS, format!("AcDb{class}TableRecord"));
        out.tag(code::NAME, name);
        out.integer(code::FLAGS, 0);
        write_entry_defaults(out, kind);
    }
    writer.out.tag(code::KIND, "ENDTAB");
}

/// The tags that an entry of this kind needs beyond its name.
fn write_entry_defaults(out: &mut TagWriter, kind: &str) {
    match kind {
        "LTYPE" => {
            out.tag(code::OTHER_NAME, "");
            out.integer(code::line_type::ALIGNMENT, ALIGNMENT.into());
            out.integer(code::line_type::DASH_COUNT, 0);
            out.number(code::line_type::PATTERN_LENGTH, 0.0);
        }
        "LAYER" => {
            out.integer(code::COLOUR, LAYER_COLOUR);
            out.tag(code::LINE_TYPE, "Continuous");
            out.tag(code::layer::PLOT_STYLE, handle::NORMAL_PLOT_STYLE);
        }
        "STYLE" => {
            out.number(code::text_style::HEIGHT, 0.0);
            out.number(code::text_style::WIDTH_FACTOR, 1.0);
            out.tag(code::text_style::FONT, "txt");
        }
        _ => {}
    }
}

/// Both spaces are empty blocks. The entities of model space stand in a section of their own.
fn write_blocks(writer: &mut EntityWriter) {
    begin_section(&mut writer.out, "BLOCKS");
    for (name, owner) in SPACES {
        begin_block_bound(writer, "BLOCK", "AcDbBlockBegin", owner);
        let out = &mut writer.out;
        out.tag(code::NAME, name);
        out.integer(code::FLAGS, 0);
        out.point(code::POINT, DVec3::ZERO);
        out.tag(code::OTHER_NAME, name);
        out.tag(code::TEXT, "");
        begin_block_bound(writer, "ENDBLK", "AcDbBlockEnd", owner);
    }
    end_section(&mut writer.out);
}

fn begin_block_bound(writer: &mut EntityWriter, kind: &str, subclass: &str, owner: &str) {
    let own_handle = writer.new_handle().unwrap_or_default();
    let out = &mut writer.out;
    begin_record(out, kind, &own_handle, owner);
    out.tag(code::SUBCLASS, "AcDbEntity");
    out.tag(code::LAYER, DEFAULT_LAYER);
    out.tag(code::SUBCLASS, subclass);
}

/// The root dictionary, with no groups and with the one plot style that the layers point at.
fn write_objects(out: &mut TagWriter) {
    begin_section(out, "OBJECTS");

    begin_record(out, "DICTIONARY", handle::ROOT_DICTIONARY, handle::NONE);
    out.tag(code::SUBCLASS, "AcDbDictionary");
    write_dictionary_entry(out, "ACAD_GROUP", handle::GROUPS);
    write_dictionary_entry(out, "ACAD_PLOTSTYLENAME", handle::PLOT_STYLES);

    begin_record(out, "DICTIONARY", handle::GROUPS, handle::ROOT_DICTIONARY);
    out.tag(code::SUBCLASS, "AcDbDictionary");

    begin_record(
        out,
        "ACDBDICTIONARYWDFLT",
        handle::PLOT_STYLES,
        handle::ROOT_DICTIONARY,
    );
    out.tag(code::SUBCLASS, "AcDbDictionary");
    write_dictionary_entry(out, "Normal", handle::NORMAL_PLOT_STYLE);
    out.tag(code::SUBCLASS, "AcDbDictionaryWithDefault");
    out.tag(code::dictionary::DEFAULT_ENTRY, handle::NORMAL_PLOT_STYLE);

    begin_record(
        out,
        "ACDBPLACEHOLDER",
        handle::NORMAL_PLOT_STYLE,
        handle::PLOT_STYLES,
    );
    end_section(out);
}

fn write_dictionary_entry(out: &mut TagWriter, key: &str, handle: &str) {
    out.tag(code::dictionary::KEY, key);
    out.tag(code::dictionary::ENTRY, handle);
}

/// A layer's name in ASCII, without the characters that DXF forbids there.
fn encoded(name: &str) -> String {
    let allowed = name.replace(
        |c: char| c.is_control() || FORBIDDEN_IN_NAMES.contains(c),
        "_",
    );
    let mut ascii = String::new();
    for unit in allowed.encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte) if byte.is_ascii() => ascii.push(byte.into()),
            _ => ascii += &format!("{UNICODE_ESCAPE}{unit:04X}"),
        }
    }
    ascii
}
