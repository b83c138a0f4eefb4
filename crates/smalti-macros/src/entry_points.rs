//! The functions that enable each SIMD level's instructions around a kernel.
//!
//! A kernel is inlined into the function that enables its instructions, so a profiler shows that function's name. Each
//! kernel therefore gets such functions of its own, declared inside it: their symbols then hold the kernel's path.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::Ident;

/// Each level's name, architecture and target features. The features are those that `fearless_simd` detects for the
/// level; the core fails to build if that library needs one that is missing here.
const LEVELS: [(&str, &str, &str); 4] = [
    (
        "avx512",
        "x86_64",
        "adx,aes,avx512bitalg,avx512bw,avx512cd,avx512dq,avx512f,avx512ifma,avx512vbmi,avx512vbmi2,avx512vl,\
         avx512vnni,avx512vpopcntdq,bmi1,bmi2,cmpxchg16b,fma,fxsr,gfni,lzcnt,movbe,pclmulqdq,popcnt,rdrand,rdseed,\
         sha,vaes,vpclmulqdq,xsave,xsavec,xsaveopt,xsaves",
    ),
    ("avx2", "x86_64", "avx2,bmi1,bmi2,cmpxchg16b,f16c,fma,fxsr,lzcnt,movbe,popcnt,xsave"),
    ("sse4", "x86_64", "fxsr,sse4.2,cmpxchg16b,popcnt"),
    ("neon", "aarch64", "neon"),
];

/// An expression whose type is new, and implements the core's `EntryPoints`.
pub fn expand() -> TokenStream {
    let functions = LEVELS.map(|(level, architecture, features)| {
        let level = format_ident!("{level}");
        quote! {
            #[cfg(target_arch = #architecture)]
            #[inline]
            #[target_feature(enable = #features)]
            unsafe fn #level<__R>(__body: impl ::core::ops::FnOnce() -> __R) -> __R {
                __body()
            }
        }
    });
    quote!({
        struct Kernel;
        unsafe impl ::smalti::__private::EntryPoints for Kernel {
            #(#functions)*
        }
        Kernel
    })
}

/// The attribute that enables one level's features.
pub fn attribute(level: &Ident) -> syn::Result<TokenStream> {
    let known = LEVELS.iter().find(|(name, ..)| level == name);
    let message = || format!("the SIMD level is `{level}`; it must be avx512, avx2, sse4 or neon");
    let (_, _, features) = known.ok_or_else(|| syn::Error::new(level.span(), message()))?;
    Ok(quote!(#[target_feature(enable = #features)]))
}
