use super::{EntityError, File, FileError, escape, scan};

fn text(data: &str) -> Vec<u8> {
    let header = "HEADER;\nFILE_NAME('a;b','',(''));\nFILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\nENDSEC;";
    format!("ISO-10303-21;\n{header}\nDATA;\n{data}\nENDSEC;\nEND-ISO-10303-21;\n").into_bytes()
}

fn file(data: &str) -> File {
    File::parse(text(data)).unwrap()
}

fn name(written: &str) -> String {
    let file = file(&format!("#1=A('{written}',2);"));
    file.entity(1)
        .unwrap()
        .attributes()
        .unwrap()
        .get(0)
        .string()
        .unwrap()
}

#[test]
fn attributes_are_read_through_comments_and_line_breaks() {
    let file = file(
        "#7 = thing ( /* a, b) */ 'x' , (1.,-2.E-1, 3\n.5) , #9 /* c */, .T., $, M(4));\n#9=B();",
    );
    let entity = file.entity(7).unwrap();
    let attributes = entity.attributes().unwrap();
    assert_eq!(entity.kind(), "THING");
    assert_eq!(attributes.get(0).name(), "x");
    assert_eq!(attributes.get(1).numbers().unwrap(), [1.0, -0.2, 3.5]);
    assert_eq!(attributes.get(2).entity().unwrap().kind(), "B");
    assert!(attributes.get(3).boolean().unwrap());
    assert!(attributes.get(4).optional().is_none());
    assert_eq!(attributes.get(5).number().unwrap(), 4.0);
    assert_eq!(file.entity(8).err(), Some(EntityError::Missing(8)));
    assert!(file.header("FILE_POPULATION").is_none());
    let schemas = file.header("FILE_SCHEMA").unwrap().get(0);
    assert_eq!(
        schemas.list().unwrap().next().unwrap().name(),
        "AUTOMOTIVE_DESIGN"
    );
}

#[test]
fn each_type_of_a_complex_entity_has_its_own_attributes() {
    let file =
        file("#1=( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.) );#2=SI_UNIT(*,$,.GRAM.);");
    let units = file.entities_of(&["SI_UNIT"]);
    let words = units.iter().map(|unit| {
        unit.own_attributes("SI_UNIT", 1)
            .unwrap()
            .get(1)
            .enumeration()
            .unwrap()
    });
    assert_eq!(Vec::from_iter(words), ["METRE", "GRAM"]);
    assert!(units[0].is("LENGTH_UNIT") && !units[1].is("LENGTH_UNIT"));
}

#[test]
fn pieces_of_any_size_find_the_same_entities() {
    let text = text("#1=A('; #5=B(');\n/* ;\n#6=C(); */\n#2=A(#1);#3=(A()B('); #7=D('));\n#4=A();");
    for piece_bytes in 1..text.len() {
        let index = scan::index_in_pieces(&text, piece_bytes).unwrap();
        assert_eq!(
            Vec::from_iter(index.entries.iter().map(|entry| entry.id)),
            [1, 2, 3, 4]
        );
    }
}

#[test]
fn damage_stays_within_one_entity() {
    for damaged in ["#1=A('open,3);", "#1=A('x',(3);", "#1=A('x',3", "#1=;"] {
        let file = file(&format!("{damaged}\n#2=B('',5);\n#3=B('z',6);"));
        assert!(file.entity(1).unwrap().attributes().is_err(), "{damaged}");
        assert_eq!(
            file.entity(2).unwrap().attributes().unwrap().get(1).count(),
            Ok(5),
            "{damaged}"
        );
    }
}

#[test]
fn files_past_a_limit_are_refused() {
    let deep = format!("#1=A{}{};", "(".repeat(101), ")".repeat(101));
    assert_eq!(
        File::parse(text(&deep)).err(),
        Some(FileError::TooManyBrackets)
    );
    assert_eq!(
        File::parse(b"ISO-10303-21;DATA;#1=A();".to_vec()).err(),
        Some(FileError::CutShort)
    );
}

#[test]
fn numbers_may_lie_far_apart_and_repeat() {
    let file = file("#9000000000000=A(1);#3=B(#9000000000000);#3=C();");
    assert_eq!(file.entity(3).unwrap().kind(), "B");
    assert_eq!(file.repeated_numbers(), 1);
    assert_eq!(
        file.excerpt(3),
        b"#3=B(#9000000000000);\n#9000000000000=A(1);\n"
    );
}

#[test]
fn escapes_are_decoded() {
    assert_eq!(name(r"Geh\X\E4use \S\d it''s a\\b"), r"Gehäuse ä it's a\b");
    assert_eq!(name("\\X2\\041A04\r\n3E\\X\n0\\"), "Ко");
    assert_eq!(
        name(r"\PE\\S\: \X4\0001F529\X0\ \X2\D83DDD29\X0\"),
        "К 🔩 🔩"
    );
    assert_eq!(name(r"C:\parts\X2\1 O'Neil"), r"C:\parts\X2\1 O'Neil");
}

#[test]
fn escaped_text_reads_back_as_it_was() {
    for text in [
        "",
        "'",
        "'),",
        "a');\n#2=B('",
        r"\X2\0041\X0\",
        "Корпус 🔩ä\t",
    ] {
        assert!(escape(text).bytes().all(|byte| matches!(byte, b' '..=b'~')));
        assert_eq!(name(&escape(text)), text);
    }
}
