use super::*;

/// Compares two outputs. `Row` at the top, `Item` in it and the list `Row/@list` are unordered.
fn compare(first: &str, second: &str) -> Option<String> {
    let folder = tempfile::tempdir().unwrap();
    let mut unordered = Unordered::default();
    for (parent, child) in [("", "Row"), ("Row", "Item"), ("Row", "@list")] {
        unordered.insert(parent, child.into());
    }
    let [first, second] = [("a", first), ("b", second)].map(|(stem, output)| {
        let xml = format!("<{stem}>{output}</{stem}>");
        let path = folder.path().join(stem);
        std::fs::write(&path, xml).unwrap();
        Answer::read_xml(path, stem, &unordered).unwrap()
    });
    let Difference { path, values, .. } = first.difference(&second)?;
    Some(format!("{path}: {} | {}", values[0], values[1]))
}

/// Whether a file with the root `r` has data.
fn read(bytes: impl AsRef<[u8]>) -> Result<bool, NoAnswer> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("1.xml");
    std::fs::write(&path, bytes).unwrap();
    Answer::read_xml(path, "r", &Unordered::default()).map(|answer| answer.has_data)
}

#[test]
fn spelling_makes_no_difference() {
    for (first, second) in [
        ("<A x='1' y='&#x01;'/>", "\r\n<A y=\"&#1;\" x=\"1\"></A>\n"),
        ("<A>a&lt;b\r\n</A>", "<A>a<![CDATA[<b]]>&#10;</A>"),
        (
            "<p:A xmlns:p='u' p:x='1'/>",
            "<A xmlns='u' xmlns:q='u' q:x='1'/>",
        ),
        ("<Row list='a b c'/>", "<Row list='c a b'/>"),
    ] {
        assert_eq!(compare(first, second), None, "{first}");
    }
}

#[test]
fn the_first_node_that_differs_is_shown_with_both_values() {
    for (first, second, expected) in [
        (
            "<A x='1'/><A s='s' x='2'/>",
            "<A x='1'/><A s='s' x='3'/>",
            r#"/A[2]/@x: "2" | "3""#,
        ),
        (
            "<A x='1'/><A x='2'/>",
            "<A x='2'/><A x='1'/>",
            r#"/A[1]/@x: "1" | "2""#,
        ),
        ("<A x=''/>", "<A/>", r#"/A[1]/@x: "" | missing"#),
        (
            "<A list='a b'/>",
            "<A list='b a'/>",
            r#"/A[1]/@list: "a b" | "b a""#,
        ),
        (
            "<A><B> </B></A>",
            "<A><B/></A>",
            r#"/A[1]/B[1]/text()[1]: " " | missing"#,
        ),
        ("<A x='1'/>", "<A xmlns='u' x='1'/>", "/A[1]: <A> | <{u}A>"),
        (
            "<A><B/><C/></A>",
            "<A><B><C/></B></A>",
            "/A[1]/B[1]/C[1]: missing | <C>",
        ),
        (
            "<Row x='1'/><Row x='1'/>",
            "<Row x='1'/>",
            r#"/Row[2]: <Row x="1"> | missing"#,
        ),
        (
            "<Row x='1'/><A/>",
            "<A/><Row x='1'/>",
            r#"/Row[1]: <Row x="1"> | missing"#,
        ),
        (
            "<Row k='1'><Item v='a'/></Row><Row k='2'><Item v='b'/></Row>",
            "<Row k='2'><Item v='a'/></Row><Row k='1'><Item v='b'/></Row>",
            r#"/Row[1]/@k: "1" | "2""#,
        ),
    ] {
        assert_eq!(compare(first, second).as_deref(), Some(expected));
    }
}

#[test]
fn a_long_value_is_shown_around_its_difference() {
    let value = |middle| format!("<A>{0}{middle}{0}</A>", "é".repeat(500));
    let shown = compare(&value("old"), &value("new")).unwrap();
    assert!(
        shown.contains("éoldé") && shown.contains("énewé"),
        "{shown}"
    );
    assert!(shown.chars().count() < 220);
}

#[test]
fn shuffled_rows_are_equal_and_any_one_changed_value_is_found() {
    let mut random = fastrand::Rng::with_seed(20);
    for _ in 0..60 {
        let row = |_| (0..random.usize(1..4)).map(|_| random.u8(..3)).collect();
        let mut rows: Vec<Vec<u8>> = (0..6).map(row).collect();
        let mut shuffled = |rows: &mut Vec<Vec<u8>>| {
            random.shuffle(rows);
            let mut xml = String::new();
            for items in rows {
                random.shuffle(items);
                let items: String = items.iter().map(|v| format!("<Item v='{v}'/>")).collect();
                xml += &format!("<Row>{items}</Row>");
            }
            xml
        };
        let original = shuffled(&mut rows);
        assert_eq!(compare(&original, &shuffled(&mut rows)), None);
        rows[0][0] = 9;
        let shown = compare(&original, &shuffled(&mut rows)).unwrap();
        assert!(
            shown.contains("/@v: ") && shown.ends_with("| \"9\""),
            "{shown}"
        );
    }
}

#[test]
fn a_difference_is_found_among_more_shuffled_rows_than_are_kept() {
    let mut rows: Vec<_> = (0..25_000).map(|k| format!("<Row k='{k}'/>")).collect();
    let first = rows.concat();
    rows[12_500] = "<Row k='x'/>".into();
    rows.reverse();
    let expected = r#"/Row[12501]/@k: "12500" | "x""#;
    assert_eq!(compare(&first, &rows.concat()).as_deref(), Some(expected));
}

#[test]
fn where_every_row_differs_a_row_is_shown_beside_its_counterpart() {
    let row = |key: usize, value| format!("<Row k='{key}'><Item v='{value}{key}'/></Row>");
    let first: String = (0..5_000).map(|key| row(key, "a")).collect();
    let second: String = (0..5_000).rev().map(|key| row(key, "b")).collect();
    let expected = r#"/Row[1]/Item[1]/@v: "a0" | "b0""#;
    assert_eq!(compare(&first, &second).as_deref(), Some(expected));
}

#[test]
fn no_part_of_a_result_passes_for_a_whole_one() {
    let whole = "<r><A x='1'>é<![CDATA[b]]></A><A/></r>".as_bytes();
    assert_eq!(read(whole), Ok(true));
    for length in 0..whole.len() {
        assert!(read(&whole[..length]).is_err(), "{length}");
    }
    for other in [
        "<r/><r/>",
        "<r/>text",
        "text",
        "<s><A x='1'/></s>",
        "<r><p:A/></r>",
    ] {
        assert!(read(other).is_err(), "{other}");
    }
    let template = "<r xmlns:q='urn:schemas-microsoft-com:xml-sql'><q:query>a</q:query></r>";
    assert!(matches!(read(template), Err(NoAnswer::Damaged(_))));
    assert!(read("<r>".repeat(5_000)).is_err());
}

#[test]
fn empty_elements_and_bare_text_are_no_data() {
    assert_eq!(read("<r>Access denied</r>"), Ok(false));
    assert_eq!(
        read("<r a='1'>\n<All xmlns='u'><Sub/></All></r>"),
        Ok(false)
    );
}

#[test]
fn an_error_anywhere_in_the_output_is_a_failure() {
    let error = "<?MSSQLError HResult=\"0x1\" Description=\"No &quot;T&quot;\r\nhere\"?>";
    for xml in [
        "<r><A x='1'/>!</r>",
        "<r><A x='1'>!",
        "!",
        "<r><A x='1'/></r>!",
    ] {
        let expected = NoAnswer::Failed("No \"T\" here".into());
        assert_eq!(read(xml.replace('!', error)), Err(expected));
    }
}
