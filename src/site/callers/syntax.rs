//! Which rules of quoting and commenting a file follows.

use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    /// VBScript, VB and VBA.
    Basic,
    /// C#, JScript and their kin.
    Curly,
    /// T-SQL, and Delphi, which quotes alike.
    Sql,
    /// PowerShell, Python and Perl.
    Script,
    /// HTML and XML, with code in `<% %>`, `<script>` and CDATA.
    Markup,
    /// Batch files, settings, and whatever else is words with blanks between.
    Plain,
}

impl Syntax {
    /// `lower` is the file's text in lower case.
    pub fn of_file(path: &Path, lower: &str) -> Self {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str().unwrap_or_default() {
            "vbs" | "vb" | "bas" | "cls" | "frm" | "ctl" | "dob" if !lower.contains("<%") => {
                Self::Basic
            }
            "cs" | "js" | "ts" | "c" | "cpp" | "h" | "java" | "php" | "json" => Self::Curly,
            "sql" | "prc" | "pas" | "dpr" => Self::Sql,
            "ps1" | "psm1" | "py" | "pl" => Self::Script,
            "asp" | "aspx" | "htm" | "html" if lower.contains("<%") || lower.contains("</") => {
                Self::Markup
            }
            "bat" | "cmd" | "ini" | "md" => Self::Plain,
            // A handler is all code, below one directive.
            "ashx" | "asmx" => Self::of_code(lower).unwrap_or(Self::Basic),
            _ if lower.trim_start().starts_with('<') || lower.contains("\n<%") => Self::Markup,
            _ => Self::of_code(lower).unwrap_or(Self::Plain),
        }
    }

    /// The language of code that does not name one, from the first line that shows it.
    pub fn of_code(lower: &str) -> Option<Self> {
        const BASIC: [&str; 7] = [
            "dim ",
            "set ",
            "const ",
            "sub ",
            "end ",
            "private sub ",
            "' ",
        ];
        for line in lower.lines().map(str::trim) {
            if line.ends_with([';', '{']) {
                return Some(Self::Curly);
            }
            let is_basic = BASIC.iter().any(|start| line.starts_with(start))
                || line.contains("\" & ")
                || line.contains(".properties(\"")
                || line.contains(".execute \"");
            if is_basic {
                return Some(Self::Basic);
            }
        }
        None
    }

    /// The language that a `<%@ %>` directive or a `<script>` tag names.
    pub fn of_tag(lower: &str) -> Option<Self> {
        let (_, named) = lower.split_once("language").or(lower.split_once("type"))?;
        let named = named.trim_start_matches([' ', '=', '"', '\'']);
        let is_basic = named.trim_start_matches("text/").starts_with('v');
        Some(if is_basic { Self::Basic } else { Self::Curly })
    }
}
