//! Opening the text in the user's own editor, and taking it back.

use std::io::{self, Write};
use std::path::Path;
use std::process::Command;

use super::{Mistake, WritingScreen};
use crate::tui::dialogs::Message;
use crate::tui::{Context, Problem};

/// Those that open at a line when given `+LINE`.
const TAKE_A_LINE: [&str; 7] = ["vi", "vim", "nvim", "nano", "pico", "emacs", "micro"];

pub fn open(screen: &WritingScreen, cx: &mut Context) {
    let mut chosen = ["VISUAL", "EDITOR"].into_iter().filter_map(|name| std::env::var(name).ok());
    let editor = chosen.find(|editor| !editor.trim().is_empty());
    let editor = editor.unwrap_or_else(|| "vi".into());
    let copy = tempfile::Builder::new().prefix("rulebook-").suffix(".toml").tempfile();
    let copy = copy.and_then(|mut copy| {
        copy.write_all(screen.text.as_bytes()).map(|()| copy.into_temp_path())
    });
    let copy = match copy {
        Ok(copy) => copy,
        Err(cause) => {
            refuse(format!("cannot write a copy for the editor: {cause}"), cx);
            return;
        }
    };
    let line = match &screen.rules {
        Err(Mistake::InText(mistake)) if mistake.file == screen.file => mistake.line.as_ref(),
        _ => None,
    };
    let command = command(&editor, line.map(|(number, _)| *number), &copy);
    cx.hand_over(command, move |status, cx| {
        let edited = status.and_then(|status| match status.success() {
            true => std::fs::read_to_string(&copy),
            false => Err(io::Error::other(format!("it ended with {status}"))),
        });
        match edited {
            Ok(text) => cx.tell(|screen: &mut WritingScreen, cx| screen.take_text(text, cx)),
            Err(cause) => refuse(
                format!("the text is as it was, since the editor `{editor}` failed: {cause}"),
                cx,
            ),
        }
    });
}

/// Through the shell, since `$EDITOR` may hold arguments, as in `code --wait`.
fn command(editor: &str, line: Option<usize>, file: &Path) -> Command {
    let program = editor.split_whitespace().next().and_then(|program| program.rsplit('/').next());
    let line = line.filter(|_| program.is_some_and(|program| TAKE_A_LINE.contains(&program)));
    let mut command = Command::new("/bin/sh");
    command.args(["-c", &format!("{editor} \"$@\""), "sh"]);
    command.args(line.map(|line| format!("+{line}"))).arg(file);
    command
}

fn refuse(words: String, cx: &mut Context) {
    cx.open(Message::problem(&Problem::new(words)));
}
