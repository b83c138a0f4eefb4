//! Types, bounds and signatures in Rust's syntax, with the names that users write.

use rustdoc_types::{
    AssocItemConstraint, AssocItemConstraintKind, Crate, Function, FunctionSignature, GenericArg, GenericArgs,
    GenericBound, GenericParamDef, GenericParamDefKind, Generics, Path, PreciseCapturingArg, Term, TraitBoundModifier,
    Type, WherePredicate,
};

use super::exports::Exports;

/// Stands for what users cannot name, so that renaming it changes no line.
pub const PRIVATE: &str = "_";

pub struct Syntax<'a> {
    pub exports: &'a Exports<'a>,
    pub home: &'a Crate,
}

/// The parts between `open` and `close`; nothing if there are none.
pub fn list(open: &str, parts: impl IntoIterator<Item = String>, separator: &str, close: &str) -> String {
    let parts: Vec<String> = parts.into_iter().collect();
    if parts.is_empty() { String::new() } else { format!("{open}{}{close}", parts.join(separator)) }
}

pub fn when(condition: bool, text: &str) -> &str {
    if condition { text } else { "" }
}

impl Syntax<'_> {
    pub fn name(&self, path: &Path) -> String {
        if let Some(name) = self.exports.name(self.home, path.id) {
            return name.into();
        }
        match self.home.paths.get(&path.id).map(|summary| &summary.path[..]) {
            Some([owner, .., module, name]) if is_standard(owner) && name == "Error" => format!("{module}::{name}"),
            Some([owner, .., name]) if is_standard(owner) => name.clone(),
            Some([owner, .., name]) if !self.exports.crates.contains_key(owner) => {
                format!("{}::{name}", owner.replace("serde_core", "serde"))
            }
            _ => PRIVATE.into(),
        }
    }

    /// `more` are arguments after its own.
    pub fn path(&self, path: &Path, more: Vec<String>) -> String {
        let name = self.name(path);
        if name == PRIVATE { name } else { name + &self.arguments(path.args.as_deref(), more) }
    }

    fn arguments(&self, arguments: Option<&GenericArgs>, more: Vec<String>) -> String {
        match arguments {
            Some(GenericArgs::AngleBracketed { args, constraints }) => {
                let args = args.iter().map(|argument| match argument {
                    GenericArg::Lifetime(lifetime) => lifetime.clone(),
                    GenericArg::Type(of) => self.type_of(of),
                    GenericArg::Const(constant) => constant.expr.clone(),
                    GenericArg::Infer => "_".into(),
                });
                list("<", args.chain(constraints.iter().map(|each| self.constraint(each))).chain(more), ", ", ">")
            }
            Some(GenericArgs::Parenthesized { inputs, output }) => {
                format!("({}){}", self.types(inputs), self.output(output.as_ref()))
            }
            Some(GenericArgs::ReturnTypeNotation) => "(..)".into(),
            None => list("<", more, ", ", ">"),
        }
    }

    fn constraint(&self, AssocItemConstraint { name, args, binding }: &AssocItemConstraint) -> String {
        let name = name.clone() + &self.arguments(args.as_deref(), Vec::new());
        match binding {
            AssocItemConstraintKind::Equality(term) => format!("{name} = {}", self.term(term)),
            AssocItemConstraintKind::Constraint(bounds) => name + &self.bounds(": ", bounds),
        }
    }

    fn term(&self, term: &Term) -> String {
        match term {
            Term::Type(of) => self.type_of(of),
            Term::Constant(constant) => constant.expr.clone(),
        }
    }

    fn types(&self, types: &[Type]) -> String {
        list("", types.iter().map(|each| self.type_of(each)), ", ", "")
    }

    fn output(&self, output: Option<&Type>) -> String {
        list(" -> ", output.map(|output| self.type_of(output)), "", "")
    }

    pub fn type_of(&self, of: &Type) -> String {
        match of {
            Type::ResolvedPath(path) => self.path(path, Vec::new()),
            Type::DynTrait(object) => {
                let traits = object.traits.iter().map(|each| self.bound(&each.generic_params, &each.trait_));
                list("dyn ", traits.chain(object.lifetime.clone()), " + ", "")
            }
            Type::Generic(name) | Type::Primitive(name) => name.clone(),
            Type::FunctionPointer(pointer) => {
                format!("{}fn{}", when(pointer.header.is_unsafe, "unsafe "), self.signature(&pointer.sig))
            }
            Type::Tuple(types) => format!("({}{})", self.types(types), when(types.len() == 1, ",")),
            Type::Slice(element) => format!("[{}]", self.type_of(element)),
            Type::Array { type_, len } => format!("[{}; {len}]", self.type_of(type_)),
            Type::Pat { type_, .. } => self.type_of(type_),
            Type::ImplTrait(bounds) => self.bounds("impl ", bounds),
            Type::Infer => "_".into(),
            Type::RawPointer { is_mutable, type_ } => {
                format!("*{} {}", if *is_mutable { "mut" } else { "const" }, self.type_of(type_))
            }
            Type::BorrowedRef { lifetime, is_mutable, type_ } => {
                format!("&{}{}{}", list("", lifetime.clone(), "", " "), when(*is_mutable, "mut "), self.type_of(type_))
            }
            Type::QualifiedPath { trait_: Some(owner), .. } if self.name(owner) == PRIVATE => PRIVATE.into(),
            Type::QualifiedPath { name, args, self_type, .. } => {
                format!("{}::{name}{}", self.type_of(self_type), self.arguments(args.as_deref(), Vec::new()))
            }
        }
    }

    fn bound(&self, lifetimes: &[GenericParamDef], path: &Path) -> String {
        list("for<", lifetimes.iter().map(|each| each.name.clone()), ", ", "> ") + &self.path(path, Vec::new())
    }

    pub fn bounds(&self, open: &str, bounds: &[GenericBound]) -> String {
        let spell = |bound: &GenericBound| match bound {
            GenericBound::TraitBound { trait_, generic_params, modifier } => {
                format!("{}{}", when(*modifier == TraitBoundModifier::Maybe, "?"), self.bound(generic_params, trait_))
            }
            GenericBound::Outlives(lifetime) => lifetime.clone(),
            GenericBound::Use(captured) => {
                let names = captured.iter();
                let names = names.map(|(PreciseCapturingArg::Lifetime(n) | PreciseCapturingArg::Param(n))| n.clone());
                format!("use<{}>", list("", names, ", ", ""))
            }
        };
        list(open, bounds.iter().map(spell), " + ", "")
    }

    pub fn parameters(&self, generics: &Generics) -> String {
        let spell = |GenericParamDef { name, kind }: &GenericParamDef| match kind {
            GenericParamDefKind::Lifetime { outlives } => Some(name.clone() + &list(": ", outlives.clone(), " + ", "")),
            GenericParamDefKind::Type { is_synthetic: true, .. } => None,
            GenericParamDefKind::Type { bounds, default, .. } => {
                Some(format!("{name}{}{}", self.bounds(": ", bounds), self.equals(default.as_ref())))
            }
            GenericParamDefKind::Const { type_, default } => {
                Some(format!("const {name}: {}{}", self.type_of(type_), list(" = ", default.clone(), "", "")))
            }
        };
        list("<", generics.params.iter().filter_map(spell), ", ", ">")
    }

    pub fn equals(&self, value: Option<&Type>) -> String {
        list(" = ", value.map(|value| self.type_of(value)), "", "")
    }

    /// The `where` clause. Rustdoc orders that of an auto trait by chance, so it is sorted.
    pub fn conditions(&self, generics: &Generics) -> String {
        let spell = |predicate: &WherePredicate| match predicate {
            WherePredicate::BoundPredicate { type_, bounds, .. } => self.type_of(type_) + &self.bounds(": ", bounds),
            WherePredicate::LifetimePredicate { lifetime, outlives } => format!("{lifetime}: {}", outlives.join(" + ")),
            WherePredicate::EqPredicate { lhs, rhs } => format!("{} = {}", self.type_of(lhs), self.term(rhs)),
        };
        let predicates = generics.where_predicates.iter().map(spell).filter(|text| !text.starts_with(PRIVATE));
        list(" where ", predicates.collect::<std::collections::BTreeSet<_>>(), ", ", "")
    }

    /// Without the names of parameters, on which no caller depends.
    fn signature(&self, signature: &FunctionSignature) -> String {
        let inputs = signature.inputs.iter().map(|(name, of)| match (name.as_str(), self.type_of(of)) {
            ("self", of) if of.ends_with("Self") => of.replace("Self", "self"),
            ("self", of) => format!("self: {of}"),
            (_, of) => of,
        });
        format!("({}){}", list("", inputs, ", ", ""), self.output(signature.output.as_ref()))
    }

    pub fn function(&self, Function { sig, generics, header, .. }: &Function) -> String {
        let marks = [(header.is_const, "const "), (header.is_async, "async "), (header.is_unsafe, "unsafe ")];
        let marks = marks.map(|(is, mark)| when(is, mark)).concat();
        format!("{marks}fn{}{}{}", self.parameters(generics), self.signature(sig), self.conditions(generics))
    }
}

fn is_standard(owner: &str) -> bool {
    matches!(owner, "core" | "alloc" | "std")
}
