//! The properties of SQLXML's bulk loader.

use std::fmt;
use std::str::FromStr;

/// A Boolean property of the bulk loader, spelled exactly as Microsoft spells it: messages and
/// scripts print these names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LoadProperty {
    BulkLoad,
    CheckConstraints,
    FireTriggers,
    ForceTableLock,
    IgnoreDuplicateKeys,
    KeepIdentity,
    KeepNulls,
    SchemaGen,
    SGDropTables,
    SGUseID,
    Transaction,
    XMLFragment,
}

impl LoadProperty {
    const ALL: [Self; 12] = [
        Self::BulkLoad,
        Self::CheckConstraints,
        Self::FireTriggers,
        Self::ForceTableLock,
        Self::IgnoreDuplicateKeys,
        Self::KeepIdentity,
        Self::KeepNulls,
        Self::SchemaGen,
        Self::SGDropTables,
        Self::SGUseID,
        Self::Transaction,
        Self::XMLFragment,
    ];

    pub(crate) fn name(self) -> String {
        format!("{self:?}")
    }

    pub(crate) fn is_on_by_default(self) -> bool {
        matches!(self, Self::BulkLoad | Self::KeepIdentity)
    }
}

/// A setting of SQLXML's bulk loader, parsed from text such as `KeepNulls` or `KeepIdentity=false`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LoadOption {
    pub(crate) property: LoadProperty,
    pub(crate) is_on: bool,
}

/// Text that is not a [`LoadOption`].
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct UnknownLoadOption(String);

impl FromStr for LoadOption {
    type Err = UnknownLoadOption;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (name, value) = text.split_once('=').unwrap_or((text, "true"));
        let is_named = |known: &LoadProperty| known.name().eq_ignore_ascii_case(name.trim());
        let Some(property) = LoadProperty::ALL.into_iter().find(is_named) else {
            let names = LoadProperty::ALL.map(LoadProperty::name).join(", ");
            let message = format!("the bulk loader's true-or-false properties are {names}");
            return Err(UnknownLoadOption(message));
        };
        let Ok(is_on) = value.trim().to_ascii_lowercase().parse() else {
            let name = property.name();
            return Err(UnknownLoadOption(format!("write {name} or {name}=false")));
        };
        Ok(Self { property, is_on })
    }
}

impl LoadOption {
    /// What the script of `shred` does, if that is not what this setting asks for.
    pub(crate) fn departure(self) -> Option<&'static str> {
        use LoadProperty::*;
        Some(match (self.property, self.is_on) {
            (BulkLoad, false) => "it inserts the rows anyway",
            (CheckConstraints, false) => "its inserts always check constraints",
            (FireTriggers, false) => "its inserts always fire triggers",
            (IgnoreDuplicateKeys, true) => "a duplicate key rolls back the whole load",
            (SchemaGen | SGUseID, true) => "it creates no tables",
            (SGDropTables, true) => "it drops no tables, so their old rows stay",
            (Transaction, false) => "it is always one transaction, so an error leaves no rows",
            (XMLFragment, false) => "it loads data that has several roots too",
            _ => return None,
        })
    }
}

/// As VBScript sets the property, such as `KeepNulls = True`.
impl fmt::Display for LoadOption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = if self.is_on { "True" } else { "False" };
        write!(f, "{} = {value}", self.property.name())
    }
}

impl super::Options {
    /// Whether a bulk load stores the data's own values in identity columns. If not, [`shred`]
    /// needs a catalog.
    ///
    /// [`shred`]: crate::shred()
    pub fn keeps_identities(&self) -> bool {
        self.loads_with(LoadProperty::KeepIdentity)
    }

    /// The settings of the bulk loader that differ from its defaults, in a fixed order.
    pub(crate) fn loader_settings(&self) -> impl Iterator<Item = LoadOption> {
        let settings = LoadProperty::ALL.into_iter().map(|property| LoadOption {
            property,
            is_on: self.loads_with(property),
        });
        settings.filter(|setting| setting.is_on != setting.property.is_on_by_default())
    }

    /// The value of a property of the bulk loader. If it is set twice, the last setting wins.
    pub(crate) fn loads_with(&self, property: LoadProperty) -> bool {
        if property == LoadProperty::KeepIdentity && self.new_identities {
            return false;
        }
        let mut settings = self.load_options.iter().rev();
        match settings.find(|setting| setting.property == property) {
            Some(setting) => setting.is_on,
            None => property.is_on_by_default(),
        }
    }
}
