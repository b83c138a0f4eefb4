//! One line for each public item. It starts with the item's path, so that sorting keeps a type's lines together.

use std::collections::{BTreeMap, BTreeSet};

use rustdoc_types::{
    Attribute, Generics, Id, Impl, Item, ItemEnum, MacroKind, Path, StructKind, Type, VariantKind, Visibility,
};

use super::exports::{Export, Exports, visible};
use super::rustdoc::Crates;
use super::syntax::{PRIVATE, Syntax, list, when};

/// Unstable traits, and those that only an internal feature of the command implements.
const IGNORED_TRAITS: [&str; 4] = ["Freeze", "StructuralPartialEq", "UnsafeUnpin", "clap_builder::"];

#[derive(Default)]
struct Lines {
    items: BTreeSet<String>,
    /// Implementations that differ only in the trait share a line: by the text before the traits, and that after.
    traits: BTreeMap<(String, String), BTreeSet<String>>,
}

/// All that can be reached from the crate named `root`.
pub fn of(crates: &Crates, root: &str) -> Result<BTreeSet<String>, String> {
    let exports = Exports::new(crates, crates.get(root).ok_or(format!("finding the crate `{root}`"))?);
    let mut lines = Lines::default();
    for Export { path, home, item, entry } in &exports.all {
        match exports.name(home, item.id) {
            Some(name) if name != path => drop(lines.items.insert(format!("{path} use {name}"))),
            _ => lines.item(&Syntax { exports: &exports, home }, path, item, &features(entry)),
        }
    }
    for home in crates.values() {
        for item in home.index.keys().filter_map(|id| visible(home, id)).filter(|item| item.crate_id == 0) {
            if let ItemEnum::Impl(block @ Impl { blanket_impl: None, is_negative: false, .. }) = &item.inner {
                lines.implementation(&Syntax { exports: &exports, home }, block);
            }
        }
    }
    let traits = lines.traits.into_iter().map(|((before, after), traits)| list(&before, traits, " + ", &after));
    Ok(lines.items.into_iter().chain(traits).collect())
}

impl Lines {
    fn item(&mut self, syntax: &Syntax, path: &str, item: &Item, suffix: &str) {
        let generic = |kind: &str, generics: &Generics, body: &str| {
            format!("{kind}{}{body}{}", syntax.parameters(generics), syntax.conditions(generics))
        };
        let tuple = |fields: &[Option<Id>]| {
            let fields = fields.iter().map(|id| match id.and_then(|id| Some(&visible(syntax.home, &id)?.inner)) {
                Some(ItemEnum::StructField(of)) => syntax.type_of(of),
                _ => "..".into(),
            });
            format!("({})", list("", fields, ", ", ""))
        };
        let braces = |stripped: bool, members: &[Id]| {
            if stripped || members.iter().any(|id| visible(syntax.home, id).is_none()) { " {..}" } else { " {}" }
        };
        let none = &Vec::new();
        let (text, members) = match &item.inner {
            ItemEnum::Module(_) => ("mod".into(), none),
            ItemEnum::Struct(of) => match &of.kind {
                StructKind::Unit => (generic("struct", &of.generics, ""), none),
                StructKind::Tuple(fields) => (generic("struct", &of.generics, &tuple(fields)), none),
                StructKind::Plain { fields, has_stripped_fields } => {
                    (generic("struct", &of.generics, braces(*has_stripped_fields, fields)), fields)
                }
            },
            ItemEnum::Union(of) => {
                (generic("union", &of.generics, braces(of.has_stripped_fields, &of.fields)), &of.fields)
            }
            ItemEnum::StructField(of) => (format!("field: {}", syntax.type_of(of)), none),
            ItemEnum::Enum(of) => {
                (generic("enum", &of.generics, braces(of.has_stripped_variants, &of.variants)), &of.variants)
            }
            ItemEnum::Variant(of) => {
                let value = list(" = ", of.discriminant.as_ref().map(|given| given.value.clone()), "", "");
                match &of.kind {
                    VariantKind::Plain => (format!("variant{value}"), none),
                    VariantKind::Tuple(fields) => (format!("variant{}{value}", tuple(fields)), none),
                    VariantKind::Struct { fields, has_stripped_fields } => {
                        (format!("variant{}{value}", braces(*has_stripped_fields, fields)), fields)
                    }
                }
            }
            ItemEnum::Function(function) => {
                (format!("{}{}", syntax.function(function), when(!function.has_body, " [required]")), none)
            }
            ItemEnum::Trait(of) => {
                let kind = if of.is_unsafe { "unsafe trait" } else { "trait" };
                let text = generic(kind, &of.generics, &syntax.bounds(": ", &of.bounds));
                (text + when(of.is_dyn_compatible, " [dyn]"), &of.items)
            }
            ItemEnum::TypeAlias(of) => (generic("type", &of.generics, &syntax.equals(Some(&of.type_))), none),
            ItemEnum::AssocType { generics, bounds, type_ } => {
                (generic("type", generics, &(syntax.bounds(": ", bounds) + &syntax.equals(type_.as_ref()))), none)
            }
            ItemEnum::Constant { type_, const_ } => {
                (format!("const: {}{}", syntax.type_of(type_), list(" = ", const_.value.clone(), "", "")), none)
            }
            ItemEnum::AssocConst { type_, value } => {
                (format!("const: {}{}", syntax.type_of(type_), when(value.is_none(), " [required]")), none)
            }
            ItemEnum::Static(of) => (format!("static: {}", syntax.type_of(&of.type_)), none),
            ItemEnum::Macro(_) => ("macro".into(), none),
            ItemEnum::ProcMacro(of) => match of.kind {
                MacroKind::Bang => ("macro".into(), none),
                MacroKind::Attr => ("attribute".into(), none),
                MacroKind::Derive => (format!("derive{}", list("(", of.helpers.clone(), ", ", ")")), none),
            },
            ItemEnum::Use(import) => (format!("use {}", import.source), none),
            other => (format!("{:?}", other.item_kind()), none),
        };
        self.items.insert(format!("{path} {text}{}{suffix}", marks(item)));
        for member in members.iter().filter_map(|id| visible(syntax.home, id)) {
            self.item(syntax, &format!("{path}::{}", member.name.as_deref().unwrap_or(PRIVATE)), member, "");
        }
    }

    fn implementation(&mut self, syntax: &Syntax, block: &Impl) {
        let mut target = &block.for_;
        while let Type::BorrowedRef { type_, .. } = target {
            target = type_;
        }
        let exported = |path: &Path| syntax.exports.name(syntax.home, path.id);
        let target = if let Type::ResolvedPath(path) = target { Some(path) } else { None };
        if target.is_some_and(|path| syntax.name(path) == PRIVATE) {
            return;
        }
        let parameters = syntax.parameters(&block.generics);
        let conditions = syntax.conditions(&block.generics);
        let own_name = target.and_then(exported);
        let whole = syntax.type_of(&block.for_);
        let is_plain = own_name == Some(&whole) && parameters.is_empty() && conditions.is_empty();
        let members = block.items.iter().filter_map(|id| visible(syntax.home, id));
        let members = members.filter_map(|member| Some((member.name.as_ref()?, member)));

        let Some(implemented) = &block.trait_ else {
            let Some(owner) = own_name else { return };
            let suffix = format!(" [impl{parameters} {whole}{conditions}]");
            for (name, member) in members.filter(|(_, member)| member.visibility == Visibility::Public) {
                self.item(syntax, &format!("{owner}::{name}"), member, when(!is_plain, &suffix));
            }
            return;
        };
        let associated = members.filter_map(|(name, member)| match &member.inner {
            ItemEnum::AssocType { type_, .. } => Some(format!("{name}{}", syntax.equals(type_.as_ref()))),
            _ => None,
        });
        let text = syntax.path(implemented, associated.collect());
        if text == PRIVATE || text == "From<_>" || IGNORED_TRAITS.iter().any(|ignored| text.starts_with(ignored)) {
            return;
        }
        // An implementation for a foreign type is listed with our trait, or with our type among the trait's arguments.
        let argument = || {
            let mut words = text.split(|c: char| !c.is_alphanumeric() && !"_:".contains(c));
            words.find(|word| syntax.exports.all.iter().any(|export| export.path == *word))
        };
        let Some(owner) = own_name.or(exported(implemented)).or_else(argument) else { return };
        let after = if is_plain { String::new() } else { format!(" for {whole}{conditions}") };
        self.traits.entry((format!("{owner} impl{parameters} "), after)).or_default().insert(text);
    }
}

fn marks(item: &Item) -> String {
    let marks = item.attrs.iter().filter_map(|attribute| match attribute {
        Attribute::NonExhaustive => Some("non_exhaustive".into()),
        Attribute::Repr(repr) => {
            let int = repr.int.clone();
            let align = repr.align.map(|bytes| format!("align({bytes})"));
            Some(list("repr(", [format!("{:?}", repr.kind)].into_iter().chain(int).chain(align), ", ", ")"))
        }
        _ => None,
    });
    list(" [", marks.chain(item.deprecation.as_ref().map(|_| "deprecated".into())), ", ", "]")
}

/// The features in an item's `cfg`, which rustdoc gives only as the compiler's debugging text.
fn features(item: &Item) -> String {
    let texts = item.attrs.iter().filter_map(|each| if let Attribute::Other(text) = each { Some(text) } else { None });
    let names = texts.flat_map(|text| text.split(r#"name: "feature", value: Some(""#).skip(1));
    list(" [feature ", names.filter_map(|rest| Some(rest.split_once('"')?.0.to_owned())), ", ", "]")
}
