//! Files in legacy code pages are read rightly, or told to be saved as UTF-8.

use splitgen_methods::Method;

/// Reads a file whose fifth line holds `text` between `before` and `after`.
fn read(before: &str, text: &[u8], after: &str) -> Result<Method, String> {
    let head = "name = 'M'\r\nkind = 'SS'\rorder = 2\nclass = 'rkn'\n";
    let tail = "\nweights = [1]\n";
    let before = head.to_owned() + before;
    let after = after.to_owned() + tail;
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, [before.as_bytes(), text, after.as_bytes()].concat()).unwrap();
    Method::read(file.path()).map_err(|error| error.to_string())
}

fn reference(text: &[u8]) -> String {
    let method = read("reference = \"", text, "\"").unwrap();
    method.reference().unwrap().to_owned()
}

const FOREIGN: &[(&str, &str, &[u8])] = &[
    ("Иванов", "cp1251", b"\xc8\xe2\xe0\xed\xee\xe2"),
    ("Ли", "cp1251", b"\xcb\xe8"),
    ("Метод", "koi8_r", b"\xed\xc5\xd4\xcf\xc4"),
    ("Тарас", "cp866", b"\x92\xa0\xe0\xa0\xe1"),
    ("Рунге", "cp866", b"\x90\xe3\xad\xa3\xa5"),
    ("冯康", "gbk", b"\xb7\xeb\xbf\xb5"),
    ("郑伟", "gbk", b"\xd6\xa3\xce\xb0"),
    ("6阶方法", "gbk", b"6\xbd\xd7\xb7\xbd\xb7\xa8"),
    ("許功", "big5", b"\xb3\x5c\xa5\x5c"),
    ("王明", "big5", b"\xa4\xfd\xa9\xfa"),
    ("吉田", "shift_jis", b"\x8bg\x93c"),
    ("田中", "shift_jis", b"\x93c\x92\x86"),
    ("山田", "shift_jis", b"\x8eR\x93c"),
    ("鈴木", "shift_jis", b"\x97\xe9\x96\xd8"),
    ("係数表", "shift_jis", b"\x8cW\x90\x94\x95\x5c"),
    ("吉田Method", "shift_jis", b"\x8bg\x93cMethod"),
    ("吉田", "euc_jp", b"\xb5\xc8\xc5\xc4"),
    ("吉田", "iso2022_jp", b"\x1b$B5HED\x1b(B"),
    ("김민", "euc_kr", b"\xb1\xe8\xb9\xce"),
    ("Μέθοδος", "cp1253", b"\xcc\xdd\xe8\xef\xe4\xef\xf2"),
    ("כהן", "cp1255", b"\xeb\xe4\xef"),
    ("طريقة", "cp1256", b"\xd8\xd1\xed\xde\xc9"),
];

const WESTERN: &[(&str, &[u8])] = &[
    ("été", b"\xe9t\xe9"),
    ("étés", b"\xe9t\xe9s"),
    ("l’hôtel", b"l\x92h\xf4tel"),
    ("“Méthodes”", b"\x93M\xe9thodes\x94"),
    ("„Titel“", b"\x84Titel\x93"),
    ("„Zum Gruß“", b"\x84Zum Gru\xdf\x93"),
    ("„Für alle“", b"\x84F\xfcr alle\x93"),
    ("«\u{a0}É", b"\xab\xa0\xc9"),
    ("«\u{a0}à\u{a0}»", b"\xab\xa0\xe0\xa0\xbb"),
    ("“Où”", b"\x93O\xf9\x94"),
    ("ação", b"a\xe7\xe3o"),
    ("AÇÃO", b"A\xc7\xc3O"),
    ("Hénon–Heiles", b"H\xe9non\x96Heiles"),
    ("1,5×10²", b"1,5\xd710\xb2"),
    ("½h²x", b"\xbdh\xb2x"),
    (
        "x\u{a0}\u{a0}\u{a0}\u{a0}\u{a0}y",
        b"x\xa0\xa0\xa0\xa0\xa0y",
    ),
    ("Þórður þá", b"\xde\xf3r\xf0ur \xfe\xe1"),
    ("jäääär", b"j\xe4\xe4\xe4\xe4r"),
    ("¿Más?", b"\xbfM\xe1s?"),
    ("H´enon", b"H\xb4enon"),
    ("§§ 3", b"\xa7\xa7 3"),
];

#[test]
fn other_code_pages_are_refused_with_the_line() {
    for (text, code_page, bytes) in FOREIGN {
        for before in ["reference = \"", "note = \"No. #1, by "] {
            let message = read(before, bytes, "\"").expect_err(text);
            let is_clear = message.contains("line 5") && message.contains("save the file as UTF-8");
            assert!(is_clear, "{text} in {code_page}: {message}");
        }
        assert_eq!(reference(text.as_bytes()), *text);
    }
}

#[test]
fn comments_may_be_in_any_code_page() {
    for (text, _, bytes) in FOREIGN {
        let method = read("reference = 'x' # ", bytes, "").expect(text);
        assert_eq!(method.reference(), Some("x"));
    }
}

#[test]
fn windows_1252_is_read() {
    for (text, bytes) in WESTERN {
        assert_eq!(reference(bytes), *text);
    }
}

#[test]
fn utf8_may_be_pasted_into_windows_1252() {
    for pasted in [
        "Erdős",
        "Колмогоров",
        "吉田",
        "Δτ²",
        "Δt",
        "Φʰ",
        "Timișoara",
    ] {
        let bytes = [b"H\xe9non, ", pasted.as_bytes()].concat();
        assert_eq!(reference(&bytes), format!("Hénon, {pasted}"));
    }
    assert_eq!(reference(b"H\xc3\xa9non\x96Heiles"), "Hénon–Heiles");
}
