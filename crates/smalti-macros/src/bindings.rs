//! `#[derive(Bindings)]`: declares and binds a struct field by field.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{DeriveInput, FieldsNamed};

pub fn expand(input: &DeriveInput, fields: &FieldsNamed) -> TokenStream {
    let name = &input.ident;
    let visibility = &input.vis;
    let bound = format_ident!("{name}InShader");
    let doc = format!("`{name}` as a shader sees it.");
    let names: Vec<_> = fields.named.iter().map(|field| &field.ident).collect();
    let types: Vec<_> = fields.named.iter().map(|field| &field.ty).collect();
    let visibilities = fields.named.iter().map(|field| &field.vis);
    quote! {
        #[doc = #doc]
        #[allow(missing_docs, dead_code)]
        #visibility struct #bound {
            #(#visibilities #names: <#types as ::smalti::Bindings>::InShader,)*
        }

        impl ::smalti::Bindings for #name {
            type InShader = #bound;

            fn declare(&self, uses: &mut ::smalti::__private::Uses) {
                #(uses.part(stringify!(#names), |uses| ::smalti::Bindings::declare(&self.#names, uses));)*
            }

            fn bind(&self, access: &::smalti::__private::Access) -> #bound {
                #bound { #(#names: ::smalti::Bindings::bind(&self.#names, access),)* }
            }
        }
    }
}
