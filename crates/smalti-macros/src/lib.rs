//! The `#[shader]` attribute and the derives of Smalti. Use them through the `smalti` crate.

mod bindings;
mod entry_points;
mod shader;
mod wide;

use proc_macro::TokenStream;
use syn::{Data, DeriveInput, Fields, FieldsNamed, parse_macro_input};

/// Compiles a function, or every function of an `impl` block, for the SIMD level of its `S: Lanes` parameter.
///
/// Put it on everything that computes with lane types: without it the code is still right, but many times slower.
/// On the `impl` of a shader trait it also fills in each associated type that is left out with `()`.
/// A profiler shows the compiled code under the function's path, followed by the SIMD level.
#[proc_macro_attribute]
pub fn shader(arguments: TokenStream, item: TokenStream) -> TokenStream {
    parse_macro_input!(arguments as syn::parse::Nothing);
    shader::expand(parse_macro_input!(item)).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Makes a struct of resources bindable to a shader stage.
///
/// For `Name` it also declares `NameInShader`, with the same fields as the shader sees them.
#[proc_macro_derive(Bindings)]
pub fn derive_bindings(item: TokenStream) -> TokenStream {
    derive(parse_macro_input!(item), bindings::expand)
}

/// Gives a struct of 32-bit numbers a lane-wide twin.
///
/// For `Name` it declares `NameLanes<S>`, with the same fields in their lane types.
#[proc_macro_derive(Wide)]
pub fn derive_wide(item: TokenStream) -> TokenStream {
    derive(parse_macro_input!(item), wide::expand)
}

/// A value whose type has entry points named after the surrounding function. Not part of the API.
#[doc(hidden)]
#[proc_macro]
pub fn entry_points(arguments: TokenStream) -> TokenStream {
    parse_macro_input!(arguments as syn::parse::Nothing);
    entry_points::expand().into()
}

/// Gives a function the target features that the entry points of a SIMD level have. Not part of the API.
#[doc(hidden)]
#[proc_macro_attribute]
pub fn level_features(level: TokenStream, item: TokenStream) -> TokenStream {
    let mut output = entry_points::attribute(&parse_macro_input!(level)).unwrap_or_else(syn::Error::into_compile_error);
    output.extend(proc_macro2::TokenStream::from(item));
    output.into()
}

fn derive(input: DeriveInput, expand: fn(&DeriveInput, &FieldsNamed) -> proc_macro2::TokenStream) -> TokenStream {
    if let Data::Struct(data) = &input.data
        && let Fields::Named(fields) = &data.fields
        && input.generics.params.is_empty()
    {
        return expand(&input, fields).into();
    }
    let message = "this derive needs a struct with named fields and no generic parameters";
    syn::Error::new_spanned(&input.ident, message).into_compile_error().into()
}
