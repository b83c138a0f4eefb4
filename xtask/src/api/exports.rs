//! Follows modules and re-exports from the root of one crate into the others.

use std::collections::HashMap;

use rustdoc_types::{Attribute, Crate, Id, Item, ItemEnum, ItemKind, ItemSummary, Module, Use};

use super::rustdoc::Crates;

/// Where an item is defined. Unlike its id, that is the same in the descriptions of all crates.
type Definition<'a> = (&'a [String], ItemKind);

fn definition(summary: &ItemSummary) -> Definition<'_> {
    (&summary.path, summary.kind)
}

/// The item, unless it is private or `#[doc(hidden)]`.
pub fn visible<'a>(home: &'a Crate, id: &Id) -> Option<&'a Item> {
    let hides = |attribute: &Attribute| matches!(attribute, Attribute::Other(text) if text == "#[doc(hidden)]");
    home.index.get(id).filter(|item| !item.attrs.iter().any(hides))
}

pub struct Export<'a> {
    /// From the root, without the crate's name.
    pub path: String,
    pub home: &'a Crate,
    /// For what lies outside the workspace, the `use` that names it.
    pub item: &'a Item,
    /// The `use` that names it, or else the item again.
    pub entry: &'a Item,
}

pub struct Exports<'a> {
    pub crates: &'a Crates,
    pub all: Vec<Export<'a>>,
    items: HashMap<Definition<'a>, (&'a Crate, &'a Item)>,
    names: HashMap<Definition<'a>, String>,
}

impl<'a> Exports<'a> {
    pub fn new(crates: &'a Crates, root: &'a Crate) -> Self {
        let defined_in = |home: &'a Crate| {
            let own = home.paths.iter().filter(|(_, summary)| summary.crate_id == 0);
            own.filter_map(move |(id, summary)| {
                // Rustdoc gives a derive macro one id among the paths and another in the index.
                let is_derive =
                    |item: &&Item| summary.kind == ItemKind::ProcDerive && item.name.as_ref() == summary.path.last();
                let item = home.index.get(id).or_else(|| home.index.values().find(is_derive))?;
                Some((definition(summary), (home, item)))
            })
        };
        let items = crates.values().flat_map(defined_in).collect();
        let mut exports = Self { crates, all: Vec::new(), items, names: HashMap::new() };
        if let ItemEnum::Module(module) = &root.index[&root.root].inner {
            exports.enter(root, module, "");
        }
        exports
    }

    /// The shortest path by which users can name an item that `home` mentions.
    pub fn name(&self, home: &'a Crate, id: Id) -> Option<&str> {
        self.names.get(&definition(home.paths.get(&id)?)).map(String::as_str)
    }

    fn enter(&mut self, home: &'a Crate, module: &'a Module, prefix: &str) {
        for entry in module.items.iter().filter_map(|id| visible(home, id)) {
            match &entry.inner {
                ItemEnum::Use(import) => match self.follow(home, import) {
                    Some((home, Item { inner: ItemEnum::Module(inner), .. })) if import.is_glob => {
                        self.enter(home, inner, prefix);
                    }
                    _ if import.is_glob => self.add(Export { path: format!("{prefix}*"), home, item: entry, entry }),
                    found => {
                        let (home, item) = found.unwrap_or((home, entry));
                        self.add(Export { path: format!("{prefix}{}", import.name), home, item, entry });
                    }
                },
                _ => {
                    let Some(name) = &entry.name else { continue };
                    self.add(Export { path: format!("{prefix}{name}"), home, item: entry, entry });
                }
            }
        }
    }

    fn follow(&self, home: &'a Crate, import: &Use) -> Option<(&'a Crate, &'a Item)> {
        let id = import.id?;
        let elsewhere = || self.items.get(&definition(home.paths.get(&id)?)).copied();
        home.index.get(&id).filter(|item| item.crate_id == 0).map(|item| (home, item)).or_else(elsewhere)
    }

    fn add(&mut self, export: Export<'a>) {
        if let Some(summary) = export.home.paths.get(&export.item.id) {
            let name = self.names.entry(definition(summary)).or_insert_with(|| export.path.clone());
            if (export.path.len(), &export.path) < (name.len(), name) {
                name.clone_from(&export.path);
            }
        }
        if let ItemEnum::Module(module) = &export.item.inner {
            self.enter(export.home, module, &format!("{}::", export.path));
        }
        self.all.push(export);
    }
}
