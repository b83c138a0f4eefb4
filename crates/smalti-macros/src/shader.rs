//! `#[shader]`: a closure does not inherit the instruction set of the code around it, so every function body and
//! every closure body is wrapped in a call that enables it.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{
    Attribute, Block, ExprClosure, Generics, Ident, ImplItem, Item, ItemImpl, ReturnType, Signature, Type,
    TypeParamBound, WherePredicate, parse_quote,
};

use crate::entry_points;

/// The shader traits, and the associated types that an `impl` of each may leave out.
const OPTIONAL_TYPES: [(&str, &[&str]); 6] = [
    ("ObjectShader", &["Bindings", "Payload"]),
    ("MeshShader", &["Bindings", "Payload", "Vertex", "Primitive"]),
    ("VertexShader", &["Bindings", "Input", "Vertex"]),
    ("FragmentShader", &["Bindings", "Payload", "Vertex", "Primitive"]),
    ("TileShader", &["Bindings"]),
    ("ComputeShader", &["Bindings"]),
];

pub fn expand(mut item: Item) -> syn::Result<TokenStream> {
    let wrapped = match &mut item {
        Item::Fn(function) => wrap(&mut function.attrs, &function.sig, &mut function.block, None),
        Item::Impl(block) => {
            let outer = lanes_parameter(&block.generics);
            let mut any = false;
            for member in &mut block.items {
                if let ImplItem::Fn(function) = member {
                    any |= wrap(&mut function.attrs, &function.sig, &mut function.block, outer.clone());
                }
            }
            complete_shader_impl(block);
            any
        }
        _ => false,
    };
    if !wrapped {
        let message = "#[shader] goes on a function or an impl block with a generic parameter `S: Lanes`";
        return Err(syn::Error::new(proc_macro2::Span::call_site(), message));
    }
    Ok(item.into_token_stream())
}

/// Adds what the `impl` of a shader trait need not spell out. Any other `impl` stays as it is.
fn complete_shader_impl(block: &mut ItemImpl) {
    let Some(name) = block.trait_.as_ref().and_then(|(_, path, _)| path.segments.last()) else { return };
    let Some((_, types)) = OPTIONAL_TYPES.iter().find(|(shader, _)| name.ident == shader) else { return };
    for name in *types {
        if !block.items.iter().any(|item| matches!(item, ImplItem::Type(given) if given.ident == name)) {
            let name = quote::format_ident!("{name}");
            block.items.push(parse_quote!(type #name = ();));
        }
    }
    // The pipeline inlines the shader into the code around it, which would otherwise have one name for all shaders.
    let entry_points = entry_points::expand();
    block.items.push(parse_quote! {
        #[inline(always)]
        fn __stage<__S: ::smalti::Lanes, __R>(__body: impl ::core::ops::FnOnce() -> __R) -> __R {
            ::smalti::__private::vectorize::<__S, __R>(#entry_points, __body)
        }
    });
    // A fragment shader names its concrete output where the trait says `impl FragmentOutput`.
    block.attrs.push(parse_quote!(#[allow(refining_impl_trait)]));
}

fn lanes_parameter(generics: &Generics) -> Option<Ident> {
    let is_lanes = |bound: &TypeParamBound| matches!(bound, TypeParamBound::Trait(bound) if bound.path.segments.last().is_some_and(|s| s.ident == "Lanes"));
    let inline = generics.type_params().find(|p| p.bounds.iter().any(is_lanes)).map(|p| p.ident.clone());
    inline.or_else(|| {
        generics.where_clause.as_ref()?.predicates.iter().find_map(|predicate| match predicate {
            WherePredicate::Type(p) if p.bounds.iter().any(is_lanes) => match &p.bounded_ty {
                Type::Path(ty) => ty.path.get_ident().cloned(),
                _ => None,
            },
            _ => None,
        })
    })
}

/// Returns whether the function has a SIMD level to be compiled for.
fn wrap(attributes: &mut Vec<Attribute>, signature: &Signature, body: &mut Block, outer: Option<Ident>) -> bool {
    let Some(lanes) = lanes_parameter(&signature.generics).or(outer) else { return false };
    Closures(&lanes).visit_block_mut(body);
    let inline = attributes.iter().position(|a| a.path().is_ident("inline")).map(|at| attributes.remove(at));
    let asks = |word: &str| inline.as_ref().is_some_and(|a| a.meta.to_token_stream().to_string().contains(word));
    // `#[inline(always)]` code takes the instruction set of its caller; only its closures need help.
    if !asks("always") {
        let call = vectorize(&lanes, &signature.output, body.to_token_stream(), asks("never"));
        *body = parse_quote!({ #call });
    }
    attributes.push(parse_quote!(#[inline(always)]));
    true
}

fn vectorize(lanes: &Ident, output: &ReturnType, block: TokenStream, apart: bool) -> TokenStream {
    let is_opaque = output.to_token_stream().to_string().split(|c: char| !c.is_alphanumeric()).any(|w| w == "impl");
    let output = (!is_opaque).then_some(output);
    let function = if apart { quote!(vectorize_apart) } else { quote!(vectorize) };
    let entry_points = entry_points::expand();
    quote!(::smalti::__private::#function::<#lanes, _>(#entry_points, #[inline(always)] || #output #block))
}

struct Closures<'a>(&'a Ident);

impl VisitMut for Closures<'_> {
    fn visit_expr_closure_mut(&mut self, closure: &mut ExprClosure) {
        visit_mut::visit_expr_closure_mut(self, closure);
        let body = &closure.body;
        let block = if let syn::Expr::Block(block) = &**body { quote!(#block) } else { quote!({ #body }) };
        let call = vectorize(self.0, &closure.output, block, false);
        closure.body = parse_quote!({ #call });
    }

    // A nested item cannot see the outer function's generic parameter.
    fn visit_item_mut(&mut self, _: &mut Item) {}
}
