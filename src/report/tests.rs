use super::*;
use crate::engine::testing::{built_in, run};
use crate::step::Step;

#[test]
fn dump() {
    let market = crate::market::Market::new(crate::demo::Spec::small().generate());
    let id = std::env::var("ID").unwrap();
    let rulebook = built_in(&id);
    for (h, l) in describe(&rulebook) { println!("## {h}\n{}", l.join("\n")); }
    let first = run(&rulebook, &market, &std::env::var("M").unwrap(), &[]).unwrap();
    for s in Step::ALL {
        let mut v = step(&first, s);
        println!("=== {}", v.headline);
        for n in v.notes.iter().filter(|n| n.kind != NoteKind::Reading) { println!("{}: {}", n.kind.label(), n.text); }
        for sheet in &mut v.sheets { sheet.rows.truncate(3); println!("{}", crate::export::to_text(sheet)); }
    }
    for sec in [first.ranking.ranked()[0], first.ranking.ranked()[22]].into_iter().chain(first.facts.universe.iter().copied().find(|s| !first.eligibility.is_eligible(*s))) {
        let e = explain(&first, first.id(sec)).unwrap();
        println!("--- {} | {}", e.title, e.verdict);
        for p in e.passages { println!("{}: {} {:?}\n{}", p.step, p.sentences.join(" "), p.figures, p.drawing.join("\n")); }
    }
}
