//! How the columns of two paired nodes differ, in output and in predicates.

use rustc_hash::FxHashSet;

use super::difference::{Difference, Retyping};
use super::pairs::{Change, Pair, Pairs, differs};
use crate::database::catalog::Catalog;
use crate::database::{Ident, Relation};
use crate::query::conversions::{Coercion, Conversions};
use crate::types::{SqlBase, SqlType, Typing};
use crate::view::{Node, Value};

/// Columns, each with its table.
type Columns<'a> = FxHashSet<(&'a Relation, &'a Ident)>;

/// The columns that the new view holds to a `sql:limit-value`.
pub fn limited_columns<'a>(pairs: &Pairs<'a>) -> Columns<'a> {
    let limited = |pair: &Pair<'a>| {
        let limit = pair.new?.limit.as_ref().filter(|it| it.value.is_some())?;
        Some((pair.table(1)?, &limit.column))
    };
    pairs.all.iter().filter_map(limited).collect()
}

pub fn compare<'a>(
    pair: &Pair,
    [old, new]: [&'a Node; 2],
    catalog: Option<&Catalog>,
    limited: &Columns,
    found: &mut Vec<Difference<'a>>,
) {
    let columns = [old, new].map(|node| Some(&node.value.as_ref()?.column));
    if differs(&columns) {
        found.push(Difference::Column(columns));
    }
    let (Some(before), Some(after)) = (&old.value, &new.value) else {
        return;
    };
    let is_output = pair.is_output();
    if is_output && before.cdata != after.cdata {
        found.push(Difference::Cdata(after.cdata));
    }
    if is_output && before.url != after.url {
        found.push(Difference::Url(after.url));
    }
    if before.column.as_str() != after.column.as_str() || before.sql_type != after.sql_type {
        found.push(Difference::Spelling);
    }
    let values = [before, after];
    let has_two_types = before.xsd_type.is_some() && after.xsd_type.is_some();
    if before.typing == after.typing && has_two_types && before.xsd_type != after.xsd_type {
        found.push(Difference::TypeName(type_names(values)));
    }
    // Nothing else decides a conversion.
    if !differs(&values.map(|value| (value.typing, &value.prefix, &value.sql_type))) {
        return;
    }

    // Another column or table is a difference of its own, so both schemas are assumed to refer to
    // the new one.
    let table = pair.table(1);
    let actual = catalog.zip(table);
    let actual = actual.and_then(|(catalog, table)| catalog.column_type(table, &after.column));
    let mut restated = before.clone();
    if before.datatype.is_none() {
        restated.sql_type.clone_from(&actual);
    }
    let column = Column {
        values,
        conversions: [&restated, after].map(Conversions::of),
        effects: effects(&restated, after, actual.as_ref()),
        is_output: is_output && !(before.url && after.url),
    };
    let are_markup = values.map(|value| value.typing == Typing::Markup);
    let is_reshaped = old.is_list() != new.is_list() || differs(&are_markup);
    if let Some(difference) = column.difference(is_reshaped) {
        found.push(difference);
    } else if actual.is_none() && restated.sql_type.is_none() {
        let is_limited = table.is_some_and(|table| limited.contains(&(table, &after.column)));
        found.extend(column.reliance(is_limited));
    }
    if differs(&column.conversions) {
        found.push(Difference::Spelling);
    }
    found.extend(column.index_use());
}

fn type_names(values: Change<&Value>) -> Change<Option<&str>> {
    values.map(|value| value.type_name.as_deref())
}

/// What each schema's conversions come to, once those that cannot change a value of the column are
/// left out.
fn effects(old: &Value, new: &Value, actual: Option<&SqlType>) -> Change<Conversions> {
    if let Some(actual) = actual {
        return [old, new].map(|value| effect_on(value, actual));
    }
    // The column is the same, so what either schema says of its type is taken to hold for both.
    [
        Conversions::normal(old, old.sql_type.as_ref().or(new.sql_type.as_ref())),
        Conversions::normal(new, new.sql_type.as_ref().or(old.sql_type.as_ref())),
    ]
}

/// The effect of a node's conversions on a column whose type the catalog gives.
///
/// SQLXML leaves a conversion out on the word of `sql:datatype`. If that is untrue, the conversion
/// is missed.
fn effect_on(value: &Value, actual: &SqlType) -> Conversions {
    let given = |sql_type: Option<&SqlType>| {
        Conversions::of(&Value {
            sql_type: sql_type.cloned(),
            ..value.clone()
        })
    };
    let stated = Conversions::of(value);
    let truthful = given(Some(actual));
    let unstated = given(None);
    let mut effect = Conversions::normal(value, Some(actual));
    if stated.output != truthful.output && stated.output != unstated.output {
        effect.output = stated.output;
    }
    if stated.text != truthful.text && stated.text != unstated.text {
        effect.text = stated.text;
    }
    if stated.number != truthful.number && stated.number != unstated.number {
        effect.number = stated.number;
    }
    effect
}

/// One column under two typings.
struct Column<'a> {
    values: Change<&'a Value>,
    /// As SQLXML makes them.
    conversions: Change<Conversions>,
    effects: Change<Conversions>,
    is_output: bool,
}

impl<'a> Column<'a> {
    fn difference(&self, is_reshaped: bool) -> Option<Difference<'a>> {
        let output_differs = |[old, new]: &Change<Conversions>| old.output != new.output;
        let changes_value = output_differs(&self.conversions) && output_differs(&self.effects);
        if self.is_output && (is_reshaped || changes_value) {
            return Some(Difference::Output {
                typing: self.values.map(|value| value.typing),
                prefix: self.values.map(|value| value.prefix.as_str()),
                retyping: self.retyping(),
            });
        }
        let mut with = self.changed_readings();
        with.retain(|how| self.effects[0].differ(&self.effects[1], *how));
        let [old, new] = &self.conversions;
        let is_refused = (old.text.is_some() && new.text.is_none())
            || (old.number.is_some() && new.number.is_none());
        let gains_type = matches!(self.values.map(|value| value.xsd_type), [None, Some(_)]);
        (!with.is_empty()).then(|| Difference::Comparison {
            with,
            is_retyping: gains_type && !is_refused,
            retyping: self.retyping(),
        })
    }

    /// The ways of reading it in a predicate that translate differently.
    fn changed_readings(&self) -> Vec<Coercion> {
        let [old, new] = &self.conversions;
        let all = [Coercion::Text, Coercion::Number, Coercion::Paired].into_iter();
        all.filter(|how| old.differ(new, *how)).collect()
    }

    /// For a column of which only the new schema gives the type, what is alike only if that type is
    /// true.
    fn reliance(&self, is_limited: bool) -> Option<Difference<'a>> {
        let [_, new] = self.values;
        let datatype = new.datatype.as_deref()?;
        let base = new.sql_type.as_ref().map(|known| known.base);
        // Both of these turn the column into text.
        let changes_limit = is_limited && matches!(base, Some(SqlBase::Real | SqlBase::Float));
        let is_text = |base: SqlBase| base.is_character() || base.is_large_object();
        let changes_cdata = new.cdata && !base.is_none_or(is_text);
        let changes_value = self.conversions[0].output != self.conversions[1].output;
        let in_output = changes_limit || (self.is_output && (changes_value || changes_cdata));
        let in_predicates = !self.changed_readings().is_empty();
        (in_output || in_predicates).then_some(Difference::RestsOnDatatype {
            datatype,
            in_output,
        })
    }

    fn index_use(&self) -> Option<Difference<'a>> {
        let [old, new] = &self.conversions;
        let mut with = Vec::new();
        for (how, old, new) in [
            (Coercion::Text, &old.text, &new.text),
            (Coercion::Number, &old.number, &new.number),
        ] {
            if matches!((old, new), (Some(old), Some(new)) if old.is_none() && !new.is_none()) {
                with.push(how);
            }
        }
        (!with.is_empty()).then_some(Difference::IndexUnused(with))
    }

    fn retyping(&self) -> Retyping<'a> {
        match self.values {
            [old, new] if old.xsd_type != new.xsd_type => Retyping::Xml(type_names(self.values)),
            [old, new] if old.sql_type == new.sql_type => Retyping::None,
            values => Retyping::Sql(values.map(|value| value.sql_type.as_ref())),
        }
    }
}
