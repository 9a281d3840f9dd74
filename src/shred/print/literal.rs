//! Text as a T-SQL literal that the server, and the tools that send it a script, all leave as it
//! is.

pub fn push_string(text: &str, sql: &mut String) {
    let bytes = text.as_bytes();
    let is_special = |byte: &u8| matches!(byte, b'\'' | b'\n' | b'\r' | b'$');
    // Without an early exit, many bytes are tested at once.
    if !bytes
        .iter()
        .fold(false, |found, byte| found | is_special(byte))
    {
        sql.push_str("N'");
        sql.push_str(text);
        sql.push('\'');
        return;
    }
    let mut start = 0;
    for at in (1..bytes.len()).filter(|at| must_break(bytes, *at)) {
        // Without the cast, the sum of the pieces would be cut at 4,000 characters.
        if start == 0 {
            sql.push_str("CAST(N'' AS nvarchar(max)) + ");
        }
        push_piece(&text[start..at], sql);
        sql.push_str(" + ");
        start = at;
    }
    push_piece(&text[start..], sql);
}

/// Whether a script that held the text in one piece would be misread.
pub fn is_misread(text: &str) -> bool {
    (1..text.len()).any(|at| must_break(text.as_bytes(), at))
}

fn push_piece(text: &str, sql: &mut String) {
    sql.push_str("N'");
    sql.push_str(&text.replace('\'', "''"));
    sql.push('\'');
}

/// Whether the text would be misread if it went on in the same literal at this byte.
fn must_break(bytes: &[u8], at: usize) -> bool {
    match (bytes[at - 1], bytes[at]) {
        // The server drops a backslash and the line break after it.
        (b'\\', b'\n' | b'\r') => true,
        // sqlcmd replaces $(name).
        (b'$', b'(') => true,
        (b'\n' | b'\r', _) => is_command(&bytes[at..]),
        _ => false,
    }
}

/// Whether sqlcmd or Management Studio could take a line that starts so for one of their own
/// commands.
fn is_command(line: &[u8]) -> bool {
    let indent = line
        .iter()
        .take_while(|byte| matches!(byte, b' ' | b'\t'))
        .count();
    let line = &line[indent..];
    let word = &line[..line
        .iter()
        .take_while(|byte| byte.is_ascii_alphabetic())
        .count()];
    let commands = ["go", "reset", "ed", "quit", "exit"];
    matches!(line, [b':', ..] | [b'!', b'!', ..])
        || commands
            .iter()
            .any(|command| word.eq_ignore_ascii_case(command.as_bytes()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The text of a sum of literals.
    fn read_back(sql: &str) -> String {
        let mut rest = sql
            .strip_prefix("CAST(N'' AS nvarchar(max)) + ")
            .unwrap_or(sql);
        let mut text = String::new();
        rest = rest.strip_prefix("N'").unwrap();
        loop {
            let (piece, after) = rest.split_once('\'').unwrap();
            text.push_str(piece);
            if after.is_empty() {
                return text;
            }
            if after.starts_with('\'') {
                text.push('\'');
            }
            rest = after
                .strip_prefix('\'')
                .or(after.strip_prefix(" + N'"))
                .unwrap();
        }
    }

    #[test]
    fn any_text_reads_back_and_no_tool_sees_a_command_in_it() {
        let pieces = [
            "'", "\n", "\r\n", "\\", "$", "(", "GO", " ", ":r x", "!!", "é", "--",
        ];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..3_000 {
            let text: String = (0..6).filter_map(|_| random.choice(pieces)).collect();
            let mut sql = String::new();
            push_string(&text, &mut sql);
            assert_eq!(read_back(&sql), text);
            assert!(
                !["\\\n", "\\\r", "$("].iter().any(|sign| sql.contains(sign)),
                "{sql}"
            );
            for line in sql.lines().map(str::trim) {
                assert!(line != "GO" && !line.starts_with([':', '!']), "{sql}");
            }
        }
    }
}
