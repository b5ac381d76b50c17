//! Reading a table's rows, on every core.

use rayon::prelude::*;

use super::row_kind::RowKind;
use super::rows::{Block, Fault, Row};
use super::survey::{Styles, Survey};
use super::{Line, Table};
use crate::import::log::{LeftOut, Log};
use crate::import::problem::{Problem, clipped};
use crate::import::settings::ENCODING;

/// How many blocks are in memory for each of reading and parsing.
const BATCH: usize = 4;

/// The columns that a reader will take as dates and as numbers.
#[derive(Default)]
pub struct Typed {
    dates: Vec<usize>,
    numbers: Vec<usize>,
    /// Each cell is a row of the store, so a bad one need not take its neighbours with it.
    is_wide: bool,
}

impl Typed {
    pub fn new(
        dates: impl IntoIterator<Item = Option<usize>>,
        numbers: impl IntoIterator<Item = Option<usize>>,
    ) -> Self {
        let (dates, numbers) = (dates.into_iter().flatten(), numbers.into_iter().flatten());
        Self { dates: dates.collect(), numbers: numbers.collect(), is_wide: false }
    }

    pub fn wide(self, is_wide: bool) -> Self {
        Self { is_wide, ..self }
    }
}

impl Table<'_> {
    /// Each row that `read` makes something of, with its line.
    pub fn read<T: Send>(
        &self,
        typed: &Typed,
        log: &mut Log,
        read: impl Fn(&mut Line) -> Option<T> + Sync,
    ) -> Vec<(u32, T)> {
        let mut all = Vec::new();
        let add = |part: &mut Vec<_>, line: &mut Line| {
            part.extend(read(line).map(|row| (line.number(), row)));
        };
        self.scan(typed, log, add, |part| all.extend(part));
        all
    }

    /// Reads the rows of each block into a part of their own, on any core, and hands over the parts in the file's order.
    pub fn scan<P: Default + Send>(
        &self,
        typed: &Typed,
        log: &mut Log,
        read: impl Fn(&mut P, &mut Line) + Sync,
        mut fold: impl FnMut(P) + Send,
    ) {
        let mut survey = Survey::new(&typed.dates, &typed.numbers);
        self.each_row_while(&mut survey, Survey::see, Survey::wants_more);
        let styles = survey.settle(self);
        styles.notes.iter().for_each(|note| log.note(note));
        let mut blocks = match self.blocks() {
            Ok(blocks) => blocks,
            Err(problem) => return log.refuse(problem),
        };
        let (mut batch, mut done): (Vec<_>, _) = (blocks.by_ref().take(BATCH).collect(), 0);
        while !batch.is_empty() && !log.is_full() {
            let position = blocks.decoded.position();
            let parse = || {
                let part = |block| self.part(block, &styles, typed.is_wide, &read);
                for (part, part_log) in batch.par_iter().map(part).collect::<Vec<_>>() {
                    fold(part);
                    log.absorb(part_log);
                }
            };
            batch = rayon::join(parse, || blocks.by_ref().take(BATCH).collect()).1;
            if self.progress.advance(position - std::mem::replace(&mut done, position)).is_err() {
                return;
            }
        }
        let (encoding, guessed) = blocks.decoded.encoding();
        log.encoding = encoding.name();
        if let Some(key) = log.non_ascii_id.take().filter(|_| guessed) {
            let cause = format!(
                "the text is not UTF-8, and this is {} only if it is {}",
                key.cause,
                encoding.name()
            );
            log.refuse(Problem { cause, ..key }.asking(&ENCODING));
        } else if guessed {
            let (name, flag) = (encoding.name(), ENCODING.usage());
            log.warn(format!(
                "The text is not UTF-8, and is taken to be {name}. If names look wrong, use {flag}."
            ));
        }
        log.close(|line, text| {
            let text = clipped(text);
            self.problem(format!("`{text}` is not a row of this table, and rows follow it"))
                .on(line)
        });
    }

    fn part<P: Default>(
        &self,
        block: &Result<Block, Problem>,
        styles: &Styles,
        is_wide: bool,
        read: impl Fn(&mut P, &mut Line),
    ) -> (P, Log) {
        let (mut part, mut log) = (P::default(), Log::new(self.mapping));
        let Ok(block) = block.as_ref().map_err(|problem| log.refuse(problem.clone())) else {
            return (part, log);
        };
        let (mut rows, mut row) = (self.rows(block), Row::default());
        while rows.read(&mut row) && !log.is_full() {
            match (self.row_kind(&row), row.fault) {
                (RowKind::Aside(LeftOut::BelowLastRow), _) => {
                    log.leave_out(LeftOut::BelowLastRow, Some(row.line), "");
                }
                (_, Some((column, fault))) => {
                    let problem = self.problem(fault.to_string()).on(row.line);
                    let placed = fault != Fault::ManyColumns;
                    log.refuse(if placed { problem.under(&self.label(column)) } else { problem });
                }
                (RowKind::Blank, _) => {}
                (RowKind::Aside(LeftOut::NotKept), _) => {
                    log.leave_out(LeftOut::NotKept, Some(row.line), "");
                }
                (RowKind::Aside(why), _) => {
                    log.set_aside(why, row.line, row.filled().next().unwrap_or_default());
                }
                (RowKind::Data, _) => self.take(&row, styles, is_wide, &read, &mut part, &mut log),
            }
        }
        (part, log)
    }

    #[inline]
    fn take<P: Default>(
        &self,
        row: &Row,
        styles: &Styles,
        is_wide: bool,
        read: &impl Fn(&mut P, &mut Line),
        part: &mut P,
        log: &mut Log,
    ) {
        log.count_row(row.line);
        if let Some(cause) = self.misshapen(row) {
            return log.bad_row(vec![self.problem(cause).on(row.line)]);
        }
        // A reader keeps what it can of a row, so one that may be skipped is first read to nowhere.
        if self.mapping.skip_bad_rows && !is_wide {
            let mut trial = Log::default();
            read(&mut P::default(), &mut Line { table: self, styles, row, log: &mut trial });
            trial.problems.retain(|problem| problem.asks.is_none());
            if !trial.problems.is_empty() {
                return log.bad_row(trial.problems);
            }
        }
        let before = log.problems.len();
        read(part, &mut Line { table: self, styles, row, log });
        if log.problems.len() > before {
            let (questions, faults): (Vec<_>, Vec<_>) =
                log.problems.drain(before..).partition(|problem| problem.asks.is_some());
            match is_wide {
                true => faults.into_iter().for_each(|fault| log.bad_cell(fault)),
                false => log.bad_row(faults),
            }
            log.problems.extend(questions);
        }
    }
}
