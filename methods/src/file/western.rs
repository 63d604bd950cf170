//! Reads bytes that are not UTF-8 as Windows-1252, and tells when that garbles them.
//!
//! Any bytes can be read so. But Western words are mostly ASCII, with an accent here and there and
//! punctuation around them, and words in other scripts come out as jumbles of accents and signs.

/// Bytes 0x80 to 0x9F of Windows-1252. All others agree with Unicode.
const WINDOWS_1252: [char; 32] = [
    '€', UNUSED, '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', UNUSED, 'Ž', UNUSED,
    UNUSED, '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', UNUSED, 'ž', 'Ÿ',
];
/// Stands for a byte that Windows-1252 does not use, and for every byte of a garbled word.
pub(super) const UNUSED: char = '\u{81}';

const NO_BREAK: char = '\u{a0}';
// Languages differ on which way round their quotes go.
const OPENING: &str = "“„‚‘«‹»›”’¿¡";
const CLOSING: &str = "”“’‘»›«‹…";
const DASHES: &str = "–—";
const FORMULA: &str = "½¼¾²³¹×·±°µ";
/// The words of two or more letters that have none from ASCII.
const WITHOUT_ASCII: [&str; 6] = ["çà", "þá", "þó", "þú", "ää", "öö"];

/// The text, with [`UNUSED`] in place of what is in neither UTF-8 nor Windows-1252.
///
/// Decides word by word, since a citation is often pasted into a file of another encoding.
pub(super) fn decode(bytes: &[u8]) -> String {
    // The second byte of a Chinese or Japanese character may be any from `@` on.
    let in_word = |byte: &u8| *byte >= b'@' || byte.is_ascii_digit();
    let words = bytes.chunk_by(|a, b| in_word(a) && in_word(b));
    words.map(decode_word).collect()
}

fn decode_word(bytes: &[u8]) -> String {
    let western: Vec<char> = bytes.iter().copied().map(windows_1252).collect();
    let is_western = is_plausible(&western);
    // By chance the end of „Gruß“ is UTF-8 too, for a letter that no Latin word has.
    let is_unlikely = |c: char| matches!(c, '\u{250}'..'\u{2b0}' | '\u{530}'..'\u{800}');
    if let Ok(word) = str::from_utf8(bytes)
        && !(is_western && word.contains(is_unlikely) && bytes.iter().any(u8::is_ascii_alphabetic))
        && !is_utf8_by_chance(word)
    {
        return word.to_owned();
    }
    // In a word that is partly UTF-8, only the other part is judged.
    let is_latin = |c: char| matches!(c, ..'\u{180}' | '\u{2010}'..='\u{2212}');
    let chunks = || bytes.utf8_chunks();
    if chunks().all(|chunk| chunk.valid().chars().all(is_latin))
        && chunks().any(|chunk| !chunk.valid().is_ascii())
        && chunks().any(|chunk| {
            chunk
                .valid()
                .matches(|c: char| c.is_ascii_lowercase())
                .count()
                > 2
        })
    {
        let characters = chunks().flat_map(|chunk| {
            let invalid = chunk.invalid().iter().copied().map(windows_1252);
            chunk.valid().chars().chain(invalid)
        });
        let mixed: Vec<char> = characters.collect();
        if is_plausible(&mixed) {
            return mixed.into_iter().collect();
        }
    }
    let kept = |c: char| {
        if is_western || c.is_ascii() {
            c
        } else {
            UNUSED
        }
    };
    western.into_iter().map(kept).collect()
}

/// Whether this text has a word that changes alphabet, and only bytes that GBK and EUC use.
///
/// One in thirty short Chinese names is valid UTF-8.
pub(super) fn is_utf8_by_chance(text: &str) -> bool {
    // Latin, phonetic, accents, Greek, Cyrillic, Armenian, Hebrew, Arabic, others.
    const ALPHABETS: [u32; 9] = [0xc0, 0x250, 0x300, 0x370, 0x400, 0x530, 0x590, 0x600, 0x700];
    let alphabet = |c: char| ALPHABETS.iter().rposition(|&start| start <= u32::from(c));
    let changes_alphabet = |word: &str| {
        // Formulas do mix Greek letters with signs and superscripts.
        let is_sign = |c: &char| matches!(c, '×' | '÷' | '\u{2b0}'..'\u{300}');
        let letters = word.chars().filter(|c| !is_sign(c));
        let mut alphabets = letters.filter_map(alphabet);
        let first = alphabets.next();
        alphabets.any(|other| Some(other) != first)
    };
    text.bytes()
        .all(|byte| !(0x80..=0xa0).contains(&byte) && byte < 0xe0)
        && text.split(|c: char| c.is_ascii()).any(changes_alphabet)
}

fn windows_1252(byte: u8) -> char {
    match byte {
        0x80..=0x9f => WINDOWS_1252[usize::from(byte - 0x80)],
        _ => char::from(byte),
    }
}

fn is_letter(c: char) -> bool {
    c.is_alphabetic() && !"ªºµƒˆ".contains(c)
}

fn is_plausible(word: &[char]) -> bool {
    let neighbours_fit = |pair: &[char]| pair.iter().any(char::is_ascii) || fit(pair[0], pair[1]);
    // The no-break space is a vowel in CP866, and French sets it inside its quotes.
    let is_spaced_jumble = word.contains(&NO_BREAK)
        && !word.iter().any(|&c| c.is_ascii() || c == '»')
        && word.first() != Some(&'«')
        && word
            .iter()
            .filter(|&&c| c != NO_BREAK && !DASHES.contains(c))
            .count()
            > 2;
    !is_spaced_jumble
        && word.split(|&c| c == NO_BREAK).all(|word| {
            !word.contains(&UNUSED)
                && word.windows(2).all(neighbours_fit)
                && word.split(|&c| !is_letter(c)).all(has_enough_ascii)
                && !is_double_byte(word)
        })
}

/// Whether Western text ever has these two characters, neither from ASCII, side by side.
fn fit(left: char, right: char) -> bool {
    let ends_word = is_letter(left) || FORMULA.contains(left) || CLOSING.contains(left);
    let starts_word = is_letter(right) || FORMULA.contains(right) || OPENING.contains(right);
    match (is_letter(left), is_letter(right)) {
        (true, true) => !(left.is_lowercase() && right.is_uppercase() && left != 'ß'),
        (true, false) if "²³´·\u{ad}®™†".contains(right) => true,
        (false, true) if "´·\u{ad}…".contains(left) => true,
        _ => {
            left == right
                || (FORMULA.contains(left) && FORMULA.contains(right))
                || (ends_word && (CLOSING.contains(right) || DASHES.contains(right)))
                || (starts_word && (OPENING.contains(left) || DASHES.contains(left)))
                || (OPENING.contains(left) && "…§£€".contains(right))
                || ("®™€".contains(left) && CLOSING.contains(right))
        }
    }
}

/// Alphabets such as Cyrillic, Greek, Hebrew and Arabic come out as nothing but accented letters.
fn has_enough_ascii(letters: &[char]) -> bool {
    let longest = letters.split(char::is_ascii).max_by_key(|run| run.len());
    match longest.unwrap_or_default() {
        [] | [_] => true,
        run if run.len() == letters.len() => {
            WITHOUT_ASCII.contains(&&*run.iter().collect::<String>().to_lowercase())
        }
        // Icelandic has three in a row, and Estonian four.
        run => run.len() <= 3 || run.iter().all(|&c| "äöõü".contains(c)),
    }
}

/// Whether the word has the build of two or more two-byte characters, and no Western reading.
fn is_double_byte(word: &[char]) -> bool {
    let mut at = 0;
    while at < word.len() {
        let is_character = |pair: &&[char]| !pair[0].is_ascii() && pair[1] >= '@';
        let end = at + 2 * word[at..].chunks_exact(2).take_while(is_character).count();
        let stretch = &word[at..end];
        let stands_alone = !word[..at].last().is_some_and(|&c| is_letter(c))
            && word.get(end).is_none_or(|&c| c.is_ascii() && !is_letter(c));
        let quote_inside = |three: &[char]| {
            is_letter(three[0]) && "“”„‚‹›".contains(three[1]) && is_letter(three[2])
        };
        if stretch.len() >= 4
            && (stretch.windows(3).any(quote_inside) || (stands_alone && !is_short_word(stretch)))
        {
            return true;
        }
        at = end.max(at + 1);
    }
    false
}

/// Whether this is a word such as `étés`, `“Où”` or `½h²x`, or a rule drawn with one character.
fn is_short_word(word: &[char]) -> bool {
    let openers = word.iter().take(2).take_while(|&&c| OPENING.contains(c));
    let text: String = word[openers.count()..].iter().collect();
    let bare = text.strip_prefix(|c| DASHES.contains(c)).unwrap_or(&text);
    let bare = bare.trim_end_matches(|c| CLOSING.contains(c) || c == ']');
    let is_word = |part: &str| {
        let tail = || part.chars().skip(1);
        part.chars().all(is_letter)
            && (tail().all(char::is_lowercase) || part.chars().all(char::is_uppercase))
    };
    let is_formula = bare
        .chars()
        .all(|c| c.is_ascii_alphabetic() || FORMULA.contains(c))
        && bare.contains(|c: char| c.is_ascii())
        && !bare.starts_with(['²', '³', '¹']);
    let has_ascii = bare.contains(|c: char| c.is_ascii()) || WITHOUT_ASCII.contains(&bare);
    (has_ascii && bare.split('’').all(is_word)) || is_formula || word.iter().all(|&c| c == word[0])
}
