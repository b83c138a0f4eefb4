//! Intrinsics: operations that WGSL lacks. A shader declares a function with one of these names and any body, so that
//! it stays valid elsewhere; here its calls are replaced.

use naga::Function;
use naga::common::wgsl::TypeContext;

use super::shape::numbers_of;
use super::{Lowering, Operand, Result};
use crate::ir::Value;
use crate::program::{Input, Op, Stage};

const PREFIX: &str = "smalti_";
const COLOR_ATTACHMENTS: u32 = 8;

/// The name after the prefix, the stage and the signature.
const INTRINSICS: [(&str, Stage, &str); 5] = [
    ("bounds", Stage::Task, "(u32, vec3<f32>, vec3<f32>)"),
    ("box_bounds", Stage::Task, "(u32, mat4x4<f32>, vec3<f32>, vec3<f32>)"),
    ("framebuffer", Stage::Fragment, "(u32) -> vec4<f32>"),
    ("framebuffer_uint", Stage::Fragment, "(u32) -> vec4<u32>"),
    ("framebuffer_int", Stage::Fragment, "(u32) -> vec4<i32>"),
];

impl Lowering<'_> {
    /// Lowers a call of `function` if it is an intrinsic, and returns its result.
    pub(super) fn intrinsic(&mut self, function: &Function, arguments: &[Operand]) -> Result<Option<Vec<Value>>> {
        let Some(name) = function.name.as_deref().and_then(|name| name.strip_prefix(PREFIX)) else { return Ok(None) };
        let Some(&(_, stage, signature)) = INTRINSICS.iter().find(|(known, ..)| *known == name) else {
            let known = INTRINSICS.map(|(name, ..)| format!("`{PREFIX}{name}`")).join(", ");
            return self.refuse(format!("`{PREFIX}{name}` is not known; the prefix is kept for {known}"));
        };
        if self.signature(function) != signature {
            return self.refuse(format!("`{PREFIX}{name}` must have the types {signature}"));
        }
        if stage != self.interface.stage {
            return self.refuse(format!("only a {stage} function can call `{PREFIX}{name}`"));
        }
        let words =
            arguments.iter().flat_map(|operand| if let Operand::Words(words) = operand { &words[..] } else { &[] });
        let mut words: Vec<_> = words.copied().collect();
        let Some(result) = &function.result else {
            if name == "box_bounds" {
                words = [vec![words[0]], self.code.pure(Op::ProjectBox, &words[1..], 6)].concat();
            }
            self.interface.effects.gives_bounds = true;
            return Ok(Some(self.code.ordered(Op::Bound, &words, 0)));
        };
        let Some(attachment @ ..COLOR_ATTACHMENTS) = self.code.constant(words[0]) else {
            return self.refuse(format!("the attachment must be a constant below {COLOR_ATTACHMENTS}"));
        };
        let numbers = numbers_of(self.module.types[result.ty].inner.scalar_kind().expect("its type was checked"));
        self.interface.effects.fetches_color = true;
        Ok(Some(
            (0..4).map(|channel| self.code.input(Input::Framebuffer(attachment as u8, numbers, channel))).collect(),
        ))
    }

    /// The types of a function's arguments and result as WGSL, with aliases resolved.
    fn signature(&self, function: &Function) -> String {
        let name = |of| self.module.to_ctx().type_resolution_to_string(&naga::proc::TypeResolution::Handle(of));
        let arguments: Vec<_> = function.arguments.iter().map(|argument| name(argument.ty)).collect();
        let result = function.result.as_ref().map_or(String::new(), |result| format!(" -> {}", name(result.ty)));
        format!("({}){result}", arguments.join(", "))
    }
}
