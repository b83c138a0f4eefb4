//! Typed bindings: the only way from a shader to a resource.

use std::any::{Any, TypeId, type_name};
use std::sync::Arc;

use bytemuck::Pod;

use super::hazards::{Access, Uses};
use super::notes::Note;
use crate::error::{Name, Result};
use crate::runtime::{Interface, RuntimeShader};
use crate::type_names::{distinct_names, short_type};

/// The resources of one shader stage. An encoder is given a value of this type, and the shader sees it as [`InShader`].
///
/// Buffers, textures, samplers and [`Constant`]s implement it, and so do `()`, tuples, `Option`s and `Vec`s of them.
/// Derive it for a struct; it cannot be implemented by hand.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be bound to a shader",
    note = "bind an owned `Buffer`, `Texture` or `Sampler` (clones are cheap), wrap plain data in `Constant`, or derive `Bindings`"
)]
pub trait Bindings: Send + Sync + 'static {
    /// What the shader sees.
    type InShader: Send + Sync + 'static;

    #[doc(hidden)]
    fn declare(&self, uses: &mut Uses);
    #[doc(hidden)]
    fn bind(&self, access: &Access) -> Self::InShader;
}

/// The bindings `B` as a shader sees them.
pub type InShader<B> = <B as Bindings>::InShader;

/// A small value that is copied into the command, like Metal's `setBytes`. The shader sees a plain `T`.
#[derive(Clone, Copy, Debug)]
#[doc(alias("uniform", "push_constant"))]
pub struct Constant<T>(pub T);

impl<T: Pod + Send + Sync> Bindings for Constant<T> {
    type InShader = T;

    fn declare(&self, uses: &mut Uses) {
        uses.note(|| Note::Constant {
            element: std::any::type_name::<T>().into(),
            bytes: bytemuck::bytes_of(&self.0).into(),
        });
    }

    fn bind(&self, _: &Access) -> T {
        self.0
    }
}

impl<B: Bindings> Bindings for Option<B> {
    type InShader = Option<B::InShader>;

    fn declare(&self, uses: &mut Uses) {
        self.iter().for_each(|one| one.declare(uses));
    }

    fn bind(&self, access: &Access) -> Self::InShader {
        self.as_ref().map(|one| one.bind(access))
    }
}

impl<B: Bindings> Bindings for Vec<B> {
    type InShader = Vec<B::InShader>;

    fn declare(&self, uses: &mut Uses) {
        self.iter().enumerate().for_each(|(index, one)| uses.part(index, |uses| one.declare(uses)));
    }

    fn bind(&self, access: &Access) -> Self::InShader {
        self.iter().map(|one| one.bind(access)).collect()
    }
}

macro_rules! tuples {
    ($(($($index:tt $element:ident),*))*) => {$(
        #[allow(unused_variables, clippy::unused_unit)]
        impl<$($element: Bindings),*> Bindings for ($($element,)*) {
            type InShader = ($($element::InShader,)*);

            fn declare(&self, uses: &mut Uses) {
                $(uses.part($index, |uses| self.$index.declare(uses));)*
            }

            fn bind(&self, access: &Access) -> Self::InShader {
                ($(self.$index.bind(access),)*)
            }
        }
    )*};
}

tuples!(() (0 A, 1 B) (0 A, 1 B, 2 C) (0 A, 1 B, 2 C, 3 D));

/// Bound bindings of any type.
pub(crate) type AnyBound = dyn Any + Send + Sync;

/// The type of bindings that a stage takes.
#[derive(Clone)]
pub(crate) enum BindingType {
    Rust { id: TypeId, name: &'static str, shader: &'static str },
    Runtime(Arc<dyn RuntimeShader>),
}

impl BindingType {
    /// Those of the shader `T`.
    pub fn of<B: Bindings, T>() -> Self {
        Self::Rust { id: TypeId::of::<B>(), name: type_name::<B>(), shader: type_name::<T>() }
    }

    /// Makes the checks that the compiler makes of a Rust shader.
    pub fn check(&self, stage: &str, name: &Name) -> Result<()> {
        let Self::Runtime(shader) = self else { return Ok(()) };
        let Interface { name: function, stage: own, .. } = shader.interface();
        name.require(stage == *own, || format!("`{function}` is for the {own} stage, not the {stage} stage"))?;
        shader.check().map_err(|reason| name.invalid(reason))
    }

    /// The bindings to give a stage of this type, from those that the encoder holds for it.
    pub fn select(&self, set: Option<&Binding>, stage: &str, name: &Name) -> Result<Option<Binding>> {
        match (self, set) {
            (Self::Runtime(shader), _) => match shader.select(set.map(|set| &*set.0.value as &dyn Any)) {
                Ok(selected) => Ok(Some(selected.0)),
                Err(reason) => Err(name.invalid(reason)),
            },
            (Self::Rust { id, .. }, _) if *id == TypeId::of::<()>() => Ok(None),
            (Self::Rust { id, .. }, Some(set)) if (*set.0.value).type_id() == *id => Ok(Some(set.clone())),
            (Self::Rust { name: wanted, .. }, Some(set)) => {
                let [wanted, given] = distinct_names([wanted, set.0.type_name]);
                Err(name.invalid(format!("the {stage} stage takes `{wanted}`, not `{given}`")))
            }
            (Self::Rust { name: wanted, .. }, None) => {
                Err(name.invalid(format!("the {stage} stage takes `{}`, and nothing is bound", short_type(wanted))))
            }
        }
    }
}

/// Bindings of any type, as an encoder keeps them.
#[derive(Clone)]
pub(crate) struct Binding(pub(crate) Arc<Erased>);

pub(crate) struct Erased {
    value: Box<dyn Any + Send + Sync>,
    type_name: &'static str,
    uses: Uses,
    bind: fn(&dyn Any) -> Arc<AnyBound>,
    declare: fn(&dyn Any, &mut Uses),
}

impl Binding {
    pub fn new<B: Bindings>(bindings: B) -> Self {
        let mut uses = Uses::default();
        bindings.declare(&mut uses);
        let bind = |value: &dyn Any| {
            Arc::new(value.downcast_ref::<B>().expect("it is kept with its value").bind(&Access(()))) as Arc<AnyBound>
        };
        let declare = |value: &dyn Any, uses: &mut Uses| value.downcast_ref::<B>().map_or((), |own| own.declare(uses));
        Self(Arc::new(Erased { value: Box::new(bindings), type_name: type_name::<B>(), uses, bind, declare }))
    }

    /// Declares its uses again, for a capture.
    pub fn declare(&self, uses: &mut Uses) {
        (self.0.declare)(&*self.0.value, uses);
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
        binding.map_or_else(|| Arc::new(()) as Arc<AnyBound>, |binding| (binding.0.bind)(&*binding.0.value))
    }

    /// Recovers the type that [`BindingType::select`] has checked.
    #[inline]
    pub fn typed<B: Bindings>(bound: &AnyBound) -> &B::InShader {
        bound.downcast_ref().expect("the encoder checked the type of the bindings")
    }
}
