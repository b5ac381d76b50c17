//! Reading a version of the market data.

use duckdb::ToSql;

use super::batch::{Cursor, each_batch, side_by_side, sql_date};
use super::table::{Table, quoted, select, unreadable};
use super::{Result, Tx};
use crate::market::{ActionRow, ClosureRow, Date, FieldRow, FieldScope, FxRow, Scope, Tables};

impl Tx {
    /// What `scope` asks for, as it stood at `version`. Rows are in key order, and no later import changes a bit.
    /// Version 0 is the empty store.
    pub fn load(&self, version: u32, scope: &Scope) -> Result<Tables> {
        self.check_version(version)?;
        // A second connection sees only what is committed, which a version that is being imported is not.
        let other = Self { connection: self.connection.try_clone()? };
        let (priced, rest) = if other.check_version(version).is_ok() && version > 0 {
            side_by_side(|| self.priced(version, scope), move || other.unpriced(version, scope))
        } else {
            (self.priced(version, scope), self.unpriced(version, scope))
        };
        let (Tables { mut prices, first_closes, actions, .. }, mut rest) = (priced?, rest?);
        self.reach_spinoffs(version, scope, &rest.actions, &mut prices)?;
        rest.actions.extend(actions);
        rest.actions.sort_by(|a, b| a.key().cmp(&b.key()));
        Ok(Tables { prices, first_closes, ..rest })
    }

    /// Prices, and the dividends that depend on how far back each security's go.
    fn priced(&self, version: u32, scope: &Scope) -> Result<Tables> {
        let first_closes = self.first_closes(version)?;
        let prices = self.prices_in(version, scope, &first_closes)?;
        self.set_wanted(prices.iter().filter_map(|(id, bars)| Some((id, *bars.dates.first()?))))?;
        let actions = self.early_dividends(version, scope)?;
        Ok(Tables { prices, first_closes, actions, ..Tables::default() })
    }

    fn unpriced(&self, version: u32, scope: &Scope) -> Result<Tables> {
        let window = (scope.from, scope.to);
        Ok(Tables {
            securities: self.all(version)?,
            actions: self.actions(version, scope)?,
            shares: self.dated(version, window, &["id"], "true", &[])?,
            fields: self.fields(version, window, &scope.fields)?,
            members: self.all(version)?,
            holdings: self.dated(version, (scope.from, scope.horizon), &["index"], "true", &[])?,
            fx: self.dated(version, window, &["currency"], "true", &[])?,
            factors: self.dated(version, window, &["factor"], "true", &[])?,
            tax: self.all(version)?,
            closures: self.all(version)?,
            series: self.dated(version, window, &["series"], "true", &[])?,
            aliases: self.all(version)?,
            ..Tables::default()
        })
    }

    /// Imported closures, which are needed to work out a scope.
    pub fn closures(&self, version: u32) -> Result<Vec<ClosureRow>> {
        self.check_version(version)?;
        self.all(version)
    }

    /// What an import checks its rows against: no prices, of the actions only splits, and of the fields only `field`.
    pub fn outline(&self, version: u32, field: &str) -> Result<Tables> {
        self.check_version(version)?;
        let splits = "type IN ('split', 'stock_dividend')";
        let named = format!("{} AND name = ?", select::<FieldRow>(version));
        Ok(Tables {
            securities: self.all(version)?,
            first_closes: self.first_closes(version)?,
            actions: self
                .current(&format!("{} AND {splits}", select::<ActionRow>(version)), &[])?,
            fields: self.current(&named, &[&field])?,
            members: self.all(version)?,
            holdings: self.all(version)?,
            aliases: self.all(version)?,
            ..Tables::default()
        })
    }

    /// The cash dividends of a window, for an import to test its rows with.
    pub fn dividends(&self, version: u32, window: (Date, Date)) -> Result<Vec<ActionRow>> {
        let (rows, from, to) =
            (select::<ActionRow>(version), sql_date(window.0), sql_date(window.1));
        let cash = "type IN ('dividend', 'special_dividend')";
        self.current(&format!("{rows} AND {cash} AND date BETWEEN {from} AND {to}"), &[])
    }

    /// The exchange rates of a window, and each currency's last before it.
    pub fn rates(&self, version: u32, window: (Date, Date)) -> Result<Vec<FxRow>> {
        self.dated(version, window, &["currency"], "true", &[])
    }

    pub(super) fn all<T: Table>(&self, version: u32) -> Result<Vec<T>> {
        self.current(&select::<T>(version), &[])
    }

    /// The rows within the window that meet `condition`, and the last before it of each `series`.
    fn dated<T: Table>(
        &self,
        version: u32,
        (from, to): (Date, Date),
        series: &[&str],
        condition: &str,
        parameters: &[&dyn ToSql],
    ) -> Result<Vec<T>> {
        let rows = format!("{} AND ({condition})", select::<T>(version));
        let (from, to, series) = (sql_date(from), sql_date(to), quoted(series));
        let sql = format!(
            "{rows} AND date BETWEEN {from} AND {to}
             UNION ALL
             FROM ({rows} AND date < {from}) SEMI JOIN (
                 SELECT {series}, max(date) AS date FROM ({rows} AND date < {from}) GROUP BY {series}
             ) USING ({series}, date)"
        );
        self.current(&sql, parameters)
    }

    /// All but the regular dividends before the window.
    fn actions(&self, version: u32, scope: &Scope) -> Result<Vec<ActionRow>> {
        let (rows, from) =
            (announced(version, scope), sql_date(scope.from.min(scope.dividends_from)));
        self.current(&format!("{rows} AND (type <> 'dividend' OR date >= {from})"), &[])
    }

    /// Those before the window and after each security's first loaded close, which `wanted` holds.
    fn early_dividends(&self, version: u32, scope: &Scope) -> Result<Vec<ActionRow>> {
        let (rows, from) =
            (announced(version, scope), sql_date(scope.from.min(scope.dividends_from)));
        let sql = format!(
            "FROM ({rows} AND type = 'dividend' AND date < {from}) AS paid
             SEMI JOIN wanted ON paid.id = wanted.id AND paid.date > wanted.bound"
        );
        self.current(&sql, &[])
    }

    fn fields(
        &self,
        version: u32,
        window: (Date, Date),
        scope: &FieldScope,
    ) -> Result<Vec<FieldRow>> {
        let wanted = scope.names.iter().chain(&scope.prefixes);
        let parameters: Vec<&dyn ToSql> = wanted.map(|name| name as &dyn ToSql).collect();
        if parameters.is_empty() {
            return Ok(Vec::new());
        }
        let tests: Vec<String> = (1..=parameters.len())
            .map(|number| match number <= scope.names.len() {
                true => format!("name = ${number}"),
                false => format!("starts_with(name, ${number})"),
            })
            .collect();
        self.dated(version, window, &["name", "id"], &tests.join(" OR "), &parameters)
    }

    /// The rows of a query on `table`, each read by `read`.
    pub(super) fn collect<T, C: FromIterator<T>>(
        &self,
        table: &str,
        sql: &str,
        parameters: &[&dyn ToSql],
        read: impl Fn(&mut Cursor) -> Option<T>,
    ) -> Result<C> {
        let mut found = Vec::new();
        each_batch(&self.connection, sql, parameters, |columns| -> Result<()> {
            for mut row in Cursor::rows(columns) {
                found.push(read(&mut row).ok_or_else(|| unreadable(table))?);
            }
            Ok(())
        })?;
        Ok(found.into_iter().collect())
    }
}

/// The start of a query for the actions up to the scope's horizon.
fn announced(version: u32, scope: &Scope) -> String {
    format!("{} AND date <= {}", select::<ActionRow>(version), sql_date(scope.horizon))
}
