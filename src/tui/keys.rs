//! The one table of keys. Dispatch, the footer, the help, the palette and docs/keys.md all read it.

use std::borrow::Cow;

/// Each line is `Action: keys, footer label, description`. Keys are separated by spaces and spelled as
/// [`Input::key_name`](super::Input::key_name) spells them; an action with none is in the palette only.
/// Two actions may share a key: of those that work on a screen, the one it offers first takes it.
macro_rules! key_table {
    ($($group:literal { $($action:ident: $keys:literal, $label:literal, $help:literal;)+ })+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Action { $($($action,)+)+ }

        pub const BINDINGS: &[Binding] = &[$($(
            Binding { action: Action::$action, group: $group, keys: $keys, label: $label, help: $help },
        )+)+];
    };
}

key_table! {
    "Home" {
        NewReview: "n", "new review", "Open a review of an index";
        NewIndex: "N", "new index", "Start an index of your own from a template";
        Demo: "d", "demo", "Try the demo: a fictional market, in a store of its own";
        Import: "i", "import", "Import your own files: prices, holdings or a table of scores";
    }
    "Writing a rulebook" {
        EditText: "e", "edit", "Open the rulebook's text in $EDITOR";
        SaveRulebook: "a", "save", "Save the rulebook as a file, and keep it in the store";
        OtherMonth: "m", "month", "Try the rulebook on another review";
    }
    "Importing" {
        ReadAll: "a", "read all", "Read the marked files, or else all of this folder";
        MarkFile: "space", "mark", "Mark or unmark the selected file or folder";
        TypePath: "p", "type a path", "Type or paste the path of a file or folder";
        FolderUp: "backspace", "up a folder", "Go to the folder above";
        ConfirmImport: "i", "import", "Store the files as they are shown";
        ImportSettings: "o", "settings", "Say how the files are to be read";
        ReadAgain: "r", "read again", "Read the files again";
        LoadMapping: "", "use a mapping", "Use a saved mapping";
        SaveMapping: "", "save mapping", "Save these settings as a mapping";
        UseRemembered: "m", "as last time", "Read the files as the last with these headings were";
        SkipBadRows: "b", "skip bad rows", "Leave out the rows that cannot be read, or stop doing so";
        TakeBack: "z", "undo", "Take back the last thing said of the files";
        SwitchView: "v", "grid", "Switch between the file as a grid and the details";
    }
    "A file's grid" {
        NameColumn: "enter", "column", "Say what this column is";
        ColumnUnit: "U", "unit", "Say what unit this column is in";
        HeaderRow: "H", "header", "Make this row the header";
        NoHeader: "N", "no header", "Say that the file has no header";
        FirstColumn: "[", "left edge", "Start the table at this column";
        LastColumn: "]", "right edge", "End the table at this column";
        LastRow: "E", "last row", "End the table at this row";
        KeepRows: "=", "keep", "Keep only the rows that have this value in this column";
        DropRows: "-", "drop", "Leave out the rows that have this value in this column";
        Settle: "a", "settle", "Answer the open question";
        NextFile: "tab", "next file", "Show the next file or sheet";
    }
    "A review" {
        Approve: "a", "approve", "Approve this step";
        Override: "o", "override", "Override the rulebook, with a reason";
        NextStep: "tab ]", "next step", "Go to the next step";
        PreviousStep: "shift-tab [", "previous step", "Go to the previous step";
        GoToStep: "1 2 3 4 5 6 7 8", "step", "Go to a step by its number";
        NextRound: "right l", "rounds", "Show the next round of the limits";
        PreviousRound: "left h", "round before", "Show the round before";
        Find: "/", "find", "Find a security by id, ticker or name";
        Notes: "n", "notes", "Read this step's notes, interpretations and comments";
        TryInterpretation: "i", "try it", "Try the other interpretation as a what-if";
        MarkRow: "space", "mark", "Mark a security or a finding, to decide several with one reason";
        Overrides: "v", "overrides", "List the overrides, to second or withdraw one";
        Comment: "c", "comment", "Comment on this step or security";
        Dissent: "d", "dissent", "Dissent from this step, with a reason";
        Export: "e", "export", "Export the weights, minutes and other files";
        Recuse: "", "stand aside", "Recuse yourself from this review";
        TakeNewData: "", "take new data", "Refresh: take newer data, rulebook or engine edition";
        TakeBuiltInText: "", "built-in rulebook", "Take the built-in rulebook: drop this review's own text of it";
        Restate: "", "restate", "Restate this sealed review as a new version";
        CompareRestated: "", "compare", "Compare with the version that this restates";
        Abandon: "", "abandon", "Abandon this review";
    }
    "Overrides and findings" {
        Second: "a", "second", "Second the selected override";
        Withdraw: "w delete", "withdraw", "Withdraw the selected override";
        TakeSuggestion: "y", "do as suggested", "Make the correction that the finding suggests";
        AcceptFinding: "a", "accept", "Accept the data as it is, with a reason";
        AcceptFindings: "A", "accept", "Accept the marked findings, or else the selected one";
        CorrectFinding: "o", "correct", "Correct the data in another way";
    }
    "What-if" {
        WhatIf: "w", "what-if", "Ask what if: turn the rulebook's dials without changing the review";
        WouldTake: "W", "what would it take", "Find what it would take for a security to enter or leave";
        CompareWith: "=", "compare", "Compare with the review before, or an imported list";
        Scenarios: "S", "scenarios", "List the saved scenarios";
        Proposals: "P", "proposals", "List the proposals, to adopt or decline one";
        TurnUp: "right l +", "turn", "Turn the dial up";
        TurnDown: "left h -", "turn down", "Turn the dial down";
        TurnUpMore: "shift-right L", "turn far", "Turn the dial up five steps";
        TurnDownMore: "shift-left H", "turn far down", "Turn the dial down five steps";
        ResetDial: "backspace delete", "put back", "Put the dial back, or drop the override";
        ResetAll: "R", "reset", "Put every dial back";
        Nearest: "n", "nearest", "Go to the nearest limit that can be met";
        TryOverride: "o", "override", "Try any override, without recording it";
        OtherPane: "tab shift-tab", "table", "Go between the dials and the table";
        Sweep: "v", "sweep", "Sweep one parameter for a chart, or two for a heat map";
        Figure: "m", "figure", "Choose the figures on the dials, or the one that a sweep shows";
        PlotAgainst: "M", "plot against", "Plot a sweep's figure against another figure";
        Details: "i", "details", "Look behind the figures: issuers, risk, trades and assumptions";
        AddLimit: "A", "add a limit", "Add a limit that the rulebook lacks, such as an issuer cap";
        Against: "O", "other rulebook", "Set another rulebook beside this one";
        Solve: "T", "target", "Solve for one target or several, such as the top ten under 40%";
        Paper: "e", "paper", "Write the what-if as a paper, or save the one that a proposal carries";
        SaveScenario: "a", "save", "Save these changes as a scenario";
        Propose: "p", "propose", "Propose these changes to the committee";
    }
    "Scenarios and proposals" {
        Mark: "space", "mark", "Mark the scenario, or unmark it";
        SideBySide: "c", "compare", "Compare scenarios side by side";
        BacktestScenarios: "b", "backtest", "Backtest scenarios, or the what-if, against the rulebook";
        DeleteScenario: "R delete", "delete", "Delete the scenario";
        Adopt: "a", "adopt", "Adopt the proposal, with a reason";
        Decline: "d", "decline", "Decline the proposal, with a reason";
    }
    "Between reviews" {
        Maintenance: "m", "maintenance", "Show the index's coming events, constituents and levels";
        ApproveEvent: "a", "approve", "Approve the selected event, or second its override";
        OverrideEvent: "o", "override", "Give the event another date or price, or keep the name";
        WithdrawRuling: "w delete", "withdraw", "Withdraw the event's override";
        RemoveName: "R", "remove", "Take the selected name out of the index";
        AddName: "A", "add", "Bring a name into the index";
        SpecialRebalance: "S", "special rebalance", "Open a special rebalance, after a breach";
        PublishLevels: "P", "publish", "Publish the levels up to the last close";
        SettleLevels: "r", "restate", "Restate or uphold the published levels that differ";
        ExportDay: "e", "daily files", "Export a day's levels, constituents and coming events";
        Performance: "p", "performance", "Show the index's returns, risk and contributors";
        Backtest: "b", "backtest", "Switch between the official history and a backtest";
        Measure: "c", "choose", "Choose the dates, benchmark and level to measure";
        Factsheet: "e", "factsheet", "Save the performance as an HTML factsheet";
    }
    "The record" {
        Log: "L", "log", "Show the decision log";
        History: "H", "history", "Show this security's history across all reviews";
        NarrowLog: "F", "narrow", "Narrow by index, review, person, security, kind or date";
        BeforeAfter: "b", "before", "Switch between the review before and after a record";
        Deviations: "D", "deviations", "List the deviations of a period, with their effects";
        Verify: "V", "verify", "Verify the chain and replay each sealed review";
    }
    "The committee" {
        SignIn: "u", "sign in", "Sign in as another member";
        Committee: "C", "committee", "Show the committee, its roles and quorum";
        AddMember: "a", "add", "Add a member";
        ChangeRole: "r", "role", "Change the selected member's role";
        ChangeKey: "K", "key", "Change the selected member's key";
        RemoveMember: "delete R", "remove", "Remove the selected member";
        Quorum: "Q", "quorum", "Change how many must approve a step";
        Seconding: "S", "seconding", "Change whether an override needs a second";
    }
    "Moving about" {
        Open: "enter", "open", "Open or explain what is selected";
        Up: "up k", "up", "Move up";
        Down: "down j", "down", "Move down";
        PageUp: "pgup ctrl-b", "page up", "Move up a page";
        PageDown: "pgdn ctrl-f space", "page down", "Move down a page";
        Top: "home g", "top", "Go to the top";
        Bottom: "end G", "bottom", "Go to the bottom";
    }
    "Tables" {
        ScrollLeft: "left h <", "left", "Scroll the columns left";
        ScrollRight: "right l >", "more columns", "Scroll the columns right";
        Sort: "s", "sort", "Sort by a column, or click its heading";
        Filter: "f /", "filter", "Filter the rows as you type";
        SaveTable: "x", "save table", "Save the rows shown as csv, xlsx, json or Parquet";
        NextTable: "t", "next table", "Show the next table";
    }
    "Forms and questions" {
        Submit: "enter", "ok", "Go to the next field, or send the form from its last";
        NextField: "tab down", "next field", "Go to the next field";
        PreviousField: "shift-tab up", "previous field", "Go to the previous field";
        NextChoice: "right space", "change", "Take the next choice";
        PreviousChoice: "left", "change back", "Take the previous choice";
        NewLine: "ctrl-j alt-enter", "new line", "Start a new line in a reason";
        Yes: "y", "yes", "Answer yes";
        No: "n", "no", "Answer no";
    }
    "Everywhere" {
        Back: "esc", "back", "Go back, clear a filter, or cancel long work";
        Palette: ": ctrl-p", "commands", "Find any action by name";
        Help: "? f1", "help", "List the keys";
        HideHints: "X", "hide hints", "Hide the demo's hints";
        Redraw: "ctrl-l", "redraw", "Draw the screen again";
        Suspend: "ctrl-z", "suspend", "Go to the shell; fg comes back";
        Quit: "q ctrl-c", "quit", "Quit; every decision is already saved";
    }
}

pub struct Binding {
    pub action: Action,
    pub group: &'static str,
    keys: &'static str,
    label: &'static str,
    pub help: &'static str,
}

/// An action that works on a screen now.
#[derive(Clone, Debug, PartialEq)]
pub struct Offer {
    pub action: Action,
    pub label: Cow<'static, str>,
    pub in_footer: bool,
}

impl Action {
    pub fn binding(self) -> &'static Binding {
        &BINDINGS[self as usize]
    }

    pub fn keys(self) -> impl Iterator<Item = &'static str> {
        self.binding().keys.split_whitespace()
    }

    /// Offered in the footer, under its usual label.
    pub fn shown(self) -> Offer {
        self.called(self.binding().label)
    }

    /// Offered in the footer, under a label that fits this screen.
    pub fn called(self, label: impl Into<Cow<'static, str>>) -> Offer {
        Offer { action: self, label: label.into(), in_footer: true }
    }

    /// Works, and is in the help and the palette, but takes no room in the footer.
    pub fn quiet(self) -> Offer {
        Offer { in_footer: false, ..self.shown() }
    }
}

/// The first offer that `key` is bound to, and which of its keys that is.
pub fn dispatch(offers: &[Offer], key: &str) -> Option<(Action, usize)> {
    offers.iter().find_map(|offer| {
        offer.action.keys().position(|bound| bound == key).map(|nth| (offer.action, nth))
    })
}

/// The keys of `action` that no earlier offer takes.
pub fn live_keys(offers: &[Offer], action: Action) -> Vec<&'static str> {
    let reaches = |key: &&str| dispatch(offers, key).is_some_and(|(taken, _)| taken == action);
    action.keys().filter(reaches).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tui::harness;

    fn reference() -> String {
        let mut page = String::from(
            "# Keys\n\nThe footer shows the keys that work on the current screen, `?` lists \
             them, and `:` finds any action by name.\n\
             An action with no key is reached through `:`. Where two actions share a key, the \
             screen's own comes before the table's.\n\n\
             The mouse selects rows, sorts by a heading, opens the selected row with a second \
             click, scrolls, and presses steps and footer keys.\n\
             Hold Shift to select text with it instead.\n",
        );
        for group in BINDINGS.chunk_by(|a, b| a.group == b.group) {
            page += &format!("\n## {}\n\n| Keys | Action |\n|---|---|\n", group[0].group);
            for binding in group {
                let keys: Vec<_> = binding.action.keys().map(|key| format!("`{key}`")).collect();
                page += &format!("| {} | {} |\n", keys.join(" "), binding.help);
            }
        }
        page
    }

    #[test]
    fn the_reference_page_is_current() {
        harness::assert_generated("docs/keys.md", &reference());
    }

    #[test]
    fn every_key_is_spelled_as_the_terminal_reports_it() {
        for key in BINDINGS.iter().flat_map(|binding| binding.action.keys()) {
            assert_eq!(harness::key(key).key_name().as_deref(), Some(key));
        }
    }

    #[test]
    fn the_earlier_offer_takes_a_shared_key() {
        let offers = [Action::NextChoice.shown(), Action::ScrollRight.quiet()];
        assert_eq!(dispatch(&offers, "right"), Some((Action::NextChoice, 0)));
        assert_eq!(live_keys(&offers, Action::ScrollRight), ["l", ">"]);
        assert_eq!(dispatch(&offers, "z"), None);
    }
}
