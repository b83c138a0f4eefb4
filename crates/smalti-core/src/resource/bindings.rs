//! Typed bindings: the only way from a shader to a resource.

use std::any::{Any, TypeId, type_name};
use std::sync::Arc;

use bytemuck::Pod;

use super::hazards::{Access, Uses};
use crate::error::{Name, Result};

/// The resources of one shader stage. An encoder is given a value of this type, and the shader sees its [`Bound`] form.
///
/// Buffers, textures, samplers and [`Constant`]s implement it, and so do `()`, tuples, `Option`s and `Vec`s of them.
/// Derive it for a struct.
pub trait Bindings: Send + Sync + 'static {
    /// What the shader sees.
    type Bound: Send + Sync + 'static;

    #[doc(hidden)]
    fn declare(&self, uses: &mut Uses);
    #[doc(hidden)]
    fn bind(&self, access: &Access) -> Self::Bound;
}

/// The bindings `B` as a shader sees them.
pub type Bound<B> = <B as Bindings>::Bound;

/// A small value that is copied into the command, like Metal's `setBytes`. The shader sees a plain `T`.
#[derive(Clone, Copy, Debug)]
pub struct Constant<T>(pub T);

impl<T: Pod + Send + Sync> Bindings for Constant<T> {
    type Bound = T;

    fn declare(&self, _: &mut Uses) {}

    fn bind(&self, _: &Access) -> T {
        self.0
    }
}

impl<B: Bindings> Bindings for Option<B> {
    type Bound = Option<B::Bound>;

    fn declare(&self, uses: &mut Uses) {
        self.iter().for_each(|one| one.declare(uses));
    }

    fn bind(&self, access: &Access) -> Self::Bound {
        self.as_ref().map(|one| one.bind(access))
    }
}

impl<B: Bindings> Bindings for Vec<B> {
    type Bound = Vec<B::Bound>;

    fn declare(&self, uses: &mut Uses) {
        self.iter().for_each(|one| one.declare(uses));
    }

    fn bind(&self, access: &Access) -> Self::Bound {
        self.iter().map(|one| one.bind(access)).collect()
    }
}

macro_rules! tuples {
    ($(($($index:tt $element:ident),*))*) => {$(
        #[allow(unused_variables, clippy::unused_unit)]
        impl<$($element: Bindings),*> Bindings for ($($element,)*) {
            type Bound = ($($element::Bound,)*);

            fn declare(&self, uses: &mut Uses) {
                $(self.$index.declare(uses);)*
            }

            fn bind(&self, access: &Access) -> Self::Bound {
                ($(self.$index.bind(access),)*)
            }
        }
    )*};
}

tuples!(() (0 A, 1 B) (0 A, 1 B, 2 C) (0 A, 1 B, 2 C, 3 D));

/// Bound bindings of any type.
pub(crate) type AnyBound = dyn Any + Send + Sync;

/// The type of bindings that a stage takes.
#[derive(Clone, Copy)]
pub(crate) struct BindingType {
    id: TypeId,
    name: &'static str,
}

impl BindingType {
    pub fn of<B: Bindings>() -> Self {
        Self { id: TypeId::of::<B>(), name: type_name::<B>() }
    }

    /// The bindings to give a stage of this type, from those that the encoder holds for it.
    pub fn select(self, set: Option<&Binding>, stage: &str, name: &Name) -> Result<Option<Binding>> {
        match set {
            _ if self.id == TypeId::of::<()>() => Ok(None),
            Some(set) if set.0.kind.id == self.id => Ok(Some(set.clone())),
            Some(set) => {
                Err(name.invalid(format!("the {stage} stage takes `{}`, not `{}`", self.name, set.0.kind.name)))
            }
            None => Err(name.invalid(format!("the {stage} stage takes `{}`, and nothing is bound", self.name))),
        }
    }
}

/// Bindings of any type, as an encoder keeps them.
#[derive(Clone)]
pub(crate) struct Binding(Arc<Erased>);

struct Erased {
    kind: BindingType,
    uses: Uses,
    bind: Box<dyn Fn() -> Arc<AnyBound> + Send + Sync>,
}

impl Binding {
    pub fn new<B: Bindings>(bindings: B) -> Self {
        let mut uses = Uses::default();
        bindings.declare(&mut uses);
        let bind = Box::new(move || Arc::new(bindings.bind(&Access(()))) as Arc<AnyBound>);
        Self(Arc::new(Erased { kind: BindingType::of::<B>(), uses, bind }))
    }

    pub fn uses(&self) -> &Uses {
        &self.0.uses
    }

    /// The same for clones of one binding, while any of them lives.
    pub fn identity(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// Takes the resources, for a pass that has declared them. A stage without bindings gets `()`.
    pub fn bind(binding: Option<&Self>) -> Arc<AnyBound> {
        binding.map_or_else(|| Arc::new(()) as Arc<AnyBound>, |binding| (binding.0.bind)())
    }

    /// Recovers the type that [`BindingType::select`] has checked.
    #[inline]
    pub fn typed<B: Bindings>(bound: &AnyBound) -> &B::Bound {
        bound.downcast_ref().expect("the encoder checked the type of the bindings")
    }
}
