//! `#[derive(Wide)]`: a twin struct whose words are those of the fields, in order.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{DeriveInput, FieldsNamed};

pub fn expand(input: &DeriveInput, fields: &FieldsNamed) -> TokenStream {
    let name = &input.ident;
    let visibility = &input.vis;
    let twin = format_ident!("{name}Lanes");
    let doc = format!("One `{name}` in each lane.");
    let names: Vec<_> = fields.named.iter().map(|field| &field.ident).collect();
    let wide: Vec<_> = fields.named.iter().map(|field| &field.ty).map(|ty| quote!(<#ty as ::smalti::Wide>)).collect();
    let visibilities = fields.named.iter().map(|field| &field.vis);
    let starts: Vec<_> = (0..wide.len()).map(|at| &wide[..at]).map(|before| quote!(0 #(+ #before::WORDS)*)).collect();
    quote! {
        #[doc = #doc]
        #[derive(Clone, Copy, Debug)]
        #[allow(missing_docs, dead_code)]
        #visibility struct #twin<S: ::smalti::Lanes> {
            #(#visibilities #names: #wide::Lanes<S>,)*
        }

        impl ::smalti::Wide for #name {
            type Lanes<S: ::smalti::Lanes> = #twin<S>;
            const WORDS: usize = 0 #(+ #wide::WORDS)*;

            #[inline(always)]
            fn read<S: ::smalti::Lanes>(from: &mut impl ::smalti::__private::WordSource<S>, at: usize) -> #twin<S> {
                #twin { #(#names: #wide::read(from, at + #starts),)* }
            }

            #[inline(always)]
            fn write<S: ::smalti::Lanes>(lanes: &#twin<S>, to: &mut impl ::smalti::__private::WordSink<S>, at: usize) {
                #(#wide::write(&lanes.#names, to, at + #starts);)*
            }

            #[inline(always)]
            fn splat<S: ::smalti::Lanes>(&self) -> #twin<S> {
                #twin { #(#names: #wide::splat(&self.#names),)* }
            }

            #[inline(always)]
            fn lane<S: ::smalti::Lanes>(lanes: &#twin<S>, lane: usize) -> Self {
                Self { #(#names: #wide::lane(&lanes.#names, lane),)* }
            }
        }
    }
}
