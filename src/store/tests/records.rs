use super::*;

#[test]
fn records_come_back_whole_and_filter_by_each_column() {
    let row =
        |seq, day: &str, author: &str, kind: &str, review: Option<&str>, ids: &[&str]| RecordRow {
            hash: format!("hash {seq}"),
            signature: "it's\n\0signed".into(),
            time: format!("{day}T23:59:59Z").parse().unwrap(),
            author: author.into(),
            kind: kind.into(),
            index: review.map(|_| "index".into()),
            review: review.map(Into::into),
            securities: ids.iter().map(|id| (*id).into()).collect(),
            ..record(seq)
        };
    let rows = [
        row(1, "2024-09-01", "ann", "imported", None, &[]),
        row(2, "2024-09-02", "o'neil", "overrode", Some("index/2024-09"), &["A", "B"]),
        row(3, "2024-09-03", "ann", "approved", Some("index/2024-09"), &[]),
        row(4, "2024-09-04", "ann", "overrode", Some("index/2025-03"), &["AB"]),
    ];
    in_new_store(|tx| {
        assert_eq!(tx.head().unwrap(), None);
        tx.append(&rows).unwrap();
        assert_eq!(tx.records(&RecordFilter::default()).unwrap(), rows);
        assert_eq!(tx.head().unwrap().as_ref(), rows.last());
        for seq in [4, 6] {
            let refused = tx.append(&[record(seq)]);
            assert!(matches!(refused, Err(StoreError::OutOfSequence { last: 4, .. })));
        }

        let matching = |set: fn(&mut RecordFilter)| {
            let mut filter = RecordFilter::default();
            set(&mut filter);
            tx.record_labels(&filter).unwrap().iter().map(|label| label.seq).collect::<Vec<_>>()
        };
        assert_eq!(matching(|f| f.kinds = vec!["imported".into(), "approved".into()]), [1, 3]);
        assert_eq!(matching(|f| f.index = Some("index".into())), [2, 3, 4]);
        assert_eq!(matching(|f| f.review = Some("index/2024-09".into())), [2, 3]);
        assert_eq!(matching(|f| f.author = Some("o'neil".into())), [2]);
        assert_eq!(matching(|f| f.security = Some("B".into())), [2]);
        assert_eq!(
            matching(|f| (f.from, f.to) = (Some(date("2024-09-02")), Some(date("2024-09-03")))),
            [2, 3]
        );
        assert_eq!(matching(|f| (f.from_seq, f.to_seq) = (Some(2), Some(3))), [2, 3]);
        assert_eq!(matching(|f| (f.author, f.last) = (Some("ann".into()), Some(2))), [3, 4]);
    });
}
